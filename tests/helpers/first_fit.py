"""Valid plans without a solver: shortest routes, each on the first free wavelength."""

from collections import Counter, defaultdict, deque

from rwa_ampl.problem.plan import Lightpath, Plan, Step
from rwa_ampl.reading import PartialPlan
from rwa_ampl.verifier import complete


def first_fit(instance, problem="an", **_options):
    """A plan whose bound is the whole demand. For `oas`, each node's ports form a one-way ring."""
    exits = defaultdict(list)
    for link in instance.links:
        exits[link.source].append((link.id, link.target))
        if not link.directed:
            exits[link.target].append((link.id, link.source))
    switching = {}
    for node, switch in instance.switching.items():
        ports = [link for link, _ in exits[node]]
        if problem == "oas":
            switching[node] = tuple(zip(ports, ports[1:] + ports[:1], strict=True))
        elif problem == "an" and switch.connections is not None:
            switching[node] = switch.connections
    lightpaths = tuple(_assign(instance, _routes(instance, exits, switching)))
    accepted, bound = len(lightpaths), instance.requested
    plan = Plan(
        *(instance.name, problem, instance.wavelengths, bound, accepted, accepted, lightpaths),
        switching=switching,
        bound=bound,
        gap=1 - accepted / bound if bound else 0.0,
        status="optimal" if accepted == bound else "feasible",
        method="first-fit",
        history=(Step("start", None, bound), Step("fit", accepted, bound)),
    )
    return complete(instance, PartialPlan(**vars(plan), unstated=("blocked",)))


def _routes(instance, exits, switching):
    routes = {}
    for source in {source for source, _ in instance.demands}:
        queue, seen = deque([((source,), ())]), set()
        while queue:
            nodes, links = queue.popleft()
            here = nodes[-1]
            routes.setdefault((source, here), (nodes, links))
            for link, there in exits[here]:
                closed = links and here in switching and (links[-1], link) not in switching[here]
                if not closed and (link, there) not in seen and links[-1:] != (link,):
                    seen.add((link, there))
                    queue.append(((*nodes, there), (*links, link)))
    return routes


def _assign(instance, routes):
    lit = Counter()  # one bit for each wavelength
    for pair in sorted(instance.demands.keys() & routes, key=lambda p: (len(routes[p][1]), p)):
        nodes, links = routes[pair]
        fibres = list(zip(links, nodes, strict=False))
        for _ in range(instance.demands[pair]):
            taken = 0
            for fibre in fibres:
                taken |= lit[fibre]
            free = ~taken & (taken + 1)
            if free.bit_length() > instance.wavelengths:
                break
            lit.update(dict.fromkeys(fibres, free))
            yield Lightpath(*pair, free.bit_length(), nodes, links)
