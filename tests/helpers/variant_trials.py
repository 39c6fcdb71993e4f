"""Variants composed at random, solved by both methods, and held to the oracle.

`python tests/helpers/variant_trials.py SEED` cuts a failing trial down, and writes it to out/.
"""

import contextlib
import random
import re
import sys
import tempfile
import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from brute_force import budgets, possible_turns
from small_instances import random_instance
from solver_support import solve, write_files, write_instance
from variant_oracle import Oracle, Rule, TooLargeError
from variant_rules import ACCEPTED, KINDS, Draw

from benchmarks.rewriting import rewritten_models
from rwa_ampl import Instance, ModelError, ModelWarning
from rwa_ampl.modelling.library import PAPER, recorded
from rwa_ampl.modelling.statements import TextFile, rename, split

METHODS = ("dive", "paper")
_CLOSE = 1e-5
_STOCK = Path(__file__).parents[2] / "models"
_BY_SOURCE = Path(__file__).parents[1] / "fixtures" / "formulations" / "by-source" / "pricing.mod"
_NO_PLAN = re.compile(r"infeasible|no plan")
_PROVEN_INFEASIBLE = re.compile(r"\b(is|are) infeasible")


@dataclass(frozen=True)
class Outcome:
    faults: list
    """What is untrue in the answer. Each starts with its kind and a colon."""
    optimal: bool = False
    """Whether it found an optimum, or no plan where there is none."""


@dataclass(frozen=True)
class Trial:
    instance: Instance
    problem: str
    cover_ports: bool
    rules: dict
    scale: float = 1.0
    """A factor on the objective, which the oracle knows nothing of."""
    spelling: int | None = None
    """The seed for other names and other formulations, none of which changes the meaning."""

    @cached_property
    def oracle(self):
        return Oracle(self.instance, self.problem, self.rules.values(), self.cover_ports)

    @cached_property
    def optimum(self):
        return self.oracle.optimum()

    def files(self):
        texts = {}
        for rule in self.rules.values():
            for name, text in rule.text.items():
                texts[name] = texts.get(name, "") + re.sub(r"; *", ";\n", text)
        if charges := " ".join(rule.charge for rule in self.rules.values() if rule.charge):
            objective = f"maximize Own: sum {{(s,d) in SD}} u3[s,d] * a[s,d] - u2 - toll {charges};"
            texts["pricing"] = f"{texts.get('pricing', '')}{objective}\n"
        if self.scale != 1:
            texts = _scaled(texts, self.scale)
        files = {f"{name}.add.mod": text for name, text in texts.items()}
        for name, old, new in (rule.change for rule in self.rules.values() if rule.change):
            stock = (_STOCK / f"{name}.mod").read_text(encoding="utf-8")
            assert stock.count(old) == 1
            files[f"{name}.mod"] = stock.replace(old, new)
        return files if self.spelling is None else _respelt(files, self.problem, self.spelling)

    def run(self, method, **options):
        options |= {"method": method, "cover_ports": self.cover_ports}
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore", ModelWarning)
            models = write_files(Path(folder), self.files())
            try:
                plan = solve(self.instance, self.problem, models=models, **options)
            except ModelError as error:
                return self._without_plan(str(error).replace(folder, "."))
            except Exception as error:
                return Outcome([f"crash: {error!r}"])
        return self.judge(plan)

    def judge(self, plan):
        sign = (-1 if plan.sense == "minimize" else 1) / self.scale
        worth = self.oracle.worth(*self.oracle.as_written(plan))
        if worth is None:
            return Outcome(["broken rule: the lightpaths as written break the variant"])
        faults, optimal = list(self._false_reasons(plan, worth)), worth > self.optimum - _CLOSE
        assert worth < self.optimum + _CLOSE, "the oracle has missed a plan"
        if abs(sign * plan.objective - worth) > _CLOSE:
            faults.append(f"false objective: {plan.objective}, for a plan worth {worth / sign:g}")
        if plan.bound is not None and sign * plan.bound < self.optimum - _CLOSE:
            faults.append(f"false bound: {plan.bound}, where {self.optimum / sign:g} exists")
        if plan.status == "optimal" and not optimal:
            faults.append(f"false optimal: {plan.objective}, where {self.optimum / sign:g} exists")
        return Outcome(faults, optimal)

    def _without_plan(self, message):
        if not _NO_PLAN.search(message):
            return Outcome([f"refused: {message}"])
        is_false = self.optimum is not None and _PROVEN_INFEASIBLE.search(message)
        if is_false and not (message.startswith("./pricing") and self._pricing_is_infeasible()):
            return Outcome([f"false infeasible: {message}"])
        return Outcome([], optimal=self.optimum is None)

    def _pricing_is_infeasible(self):
        """Whether no wavelength, lit or not, keeps the rules. The empty plan is then no answer."""
        rules = [r for r in self.rules.values() if "master" not in r.text and "oas" not in r.text]
        lit = Rule({}, value=lambda figures: figures.lit)
        oracle = Oracle(self.instance, self.problem, [lit, *rules], self.cover_ports)
        return not oracle.optimum() and not all(rule.wavelength(()) for rule in rules)

    def _false_reasons(self, plan, worth):
        """Where both the variant and the capacity stand in a request's way, either reason does."""
        oracle = self.oracle
        wavelengths, x = oracle.as_written(plan)
        for blocked in plan.blocked:
            routes = oracle.routes((blocked.source, blocked.target), plan.switching, x)
            with_one_more = [
                oracle.worth([*wavelengths[:i], [*lit, route], *wavelengths[i + 1 :]], x)
                for route in routes
                for i, lit in enumerate(wavelengths)
                if all(set(route).isdisjoint(other) for other in lit)
            ]
            unwanted = all(more is None or more < worth + _CLOSE for more in with_one_more)
            if not routes:
                true = ["no_route"]
            elif not any(map(oracle.admits, routes)) or (with_one_more and unwanted):
                true = ["rule"]
            elif all(rule.steers for rule in oracle.rules):
                true = ["no_capacity"]
            else:
                true = ["no_capacity", "rule"]
            if blocked.reason not in true:
                yield f"false reason: {blocked}, where {' or '.join(true)} is true"

    def simpler(self):
        """Trials with one thing less."""
        if self.scale != 1:
            yield replace(self, scale=1.0)
        if self.spelling is not None:
            yield replace(self, spelling=None)
        for name in self.rules:
            yield replace(self, rules={n: rule for n, rule in self.rules.items() if n != name})
        if self.problem != "full" and not any("oas" in r.text for r in self.rules.values()):
            yield replace(self, problem="full")


def _scaled(texts, scale):
    """The texts with the master's objective, or else the stock one, times a factor."""
    objective = re.compile(r"((?:max|min)imize \w+:) ([^;]*);")
    home = next((name for name in ("oas", "master") if objective.search(texts.get(name, ""))), "")
    text = texts[home] if home else f"{texts.get('master', '')}maximize Count: {ACCEPTED};\n"
    return {**texts, home or "master": objective.sub(rf"\1 {scale} * (\2);", text)}


def _respelt(files, problem, seed):
    """The variant under names that other models use, perhaps on rewritten stock files."""
    rng = random.Random(seed)
    stock = {model: list(record["digests"]) for model, record in recorded().items()}
    added = {name.partition(".")[0]: text for name, text in files.items() if ".add." in name}
    statements = {model: list(split(TextFile(model, text))) for model, text in added.items()}
    used = {word for some in statements.values() for s in some for word in s.tokens}
    oas = problem == "oas"
    pricing = ["pricing", "route", *["oas_pricing"] * oas]
    names = {}
    for own in dict.fromkeys(s.name for model in added for s in statements[model]):
        homes = {model for model in added if any(s.name == own for s in statements[model])}
        if own.startswith("u_") or not homes <= {*PAPER, "route"}:
            continue
        # To declare a name twice in one model is a mistake, and is refused.
        beside = ["master", *["oas"] * oas] * bool(homes & {"master", "oas"})
        beside += pricing * bool(homes & {*pricing})
        taken = {*used, *names.values(), *(name for model in beside for name in stock[model])}
        free = [name for model in stock for name in stock[model] if name not in taken]
        in_paper = [name for model in PAPER for name in stock[model] if name in free]
        names[own] = rng.choice(rng.choice([in_paper, free]) or free)
    names |= {f"u_{own}": f"u_{new}" for own, new in names.items()}
    files = {name: rename(text, names) if ".add." in name else text for name, text in files.items()}

    other = rewritten_models(rng, problem, rng.choice([0, 0, 2, 99]))
    by_source = _BY_SOURCE.read_text(encoding="utf-8")
    is_free = {"carries", "SOURCES"}.isdisjoint(names.values())
    if rng.random() < 0.3 and is_free and used.isdisjoint(["alpha", "USABLE", "USERS", "takes"]):
        other["pricing.mod"] = by_source
    return other | files


def draw_trial(seed):
    """One to four rules on an instance that is small enough to enumerate."""
    rng = random.Random(seed)
    problem = rng.choice(["an", "oas", "full"])
    while True:
        instance = random_instance(rng.getrandbits(32))
        if problem == "oas" and not any(possible_turns(instance, n) for n in budgets(instance)):
            continue
        kinds = [k for k in KINDS if problem == "oas" or not k.startswith("x")]
        makers = {}
        for kind in rng.choices(kinds, k=rng.choice([1, 1, 2, 2, 3, 4])):
            make = rng.choice(KINDS[kind])
            makers["objective" if "objective" in kind else kind if kind == "stock" else make] = make
        rules = {make.__name__: make(Draw(rng, instance)) for make in makers.values()}
        trial = Trial(instance, problem, problem != "oas" or rng.random() < 0.5, rules)
        if rng.random() < 0.5:
            trial = replace(trial, scale=float(f"{rng.choice([1, 2.5])}e{rng.randint(-8, 7)}"))
            trial = replace(trial, scale=1e8) if rng.random() < 0.06 else trial
        if rng.random() < 0.5:
            trial = replace(trial, spelling=rng.getrandbits(32))
        with contextlib.suppress(TooLargeError):
            trial.optimum  # noqa: B018  enumerates, unless the instance is too large
            return trial


def _trouble(trial, method):
    """The kinds of its faults. A dive that misses the optimum is worth a look too."""
    outcome = trial.run(method)
    kinds = {fault.partition(":")[0] for fault in outcome.faults}
    return kinds or ({"not optimal"} if method == "dive" and not outcome.optimal else set())


def _cut_down(trial, method, kinds):
    for simpler in trial.simpler():
        with contextlib.suppress(TooLargeError):
            if _trouble(simpler, method) & kinds:
                return _cut_down(simpler, method, kinds)
    return trial


def _show(seed):
    whole = draw_trial(seed)
    for method in METHODS:
        if kinds := _trouble(whole, method):
            trial, folder = _cut_down(whole, method, kinds), Path("out", f"trial-{seed}-{method}")
            folder.mkdir(parents=True, exist_ok=True)
            for stale in folder.glob("*.mod"):
                stale.unlink()
            path = write_instance(write_files(folder, trial.files()), trial.instance)
            options = f"--problem {trial.problem} --method {method} --models {folder}"
            print(
                f"rwa-ampl solve {path} {options}{'' if trial.cover_ports else ' --no-cover-ports'}"
            )
            print(f"  {', '.join(trial.rules)}; the optimum, as a maximum, is {trial.optimum}")
            print(*(f"  {fault}" for fault in trial.run(method).faults or kinds), sep="\n")


if __name__ == "__main__":
    for word in sys.argv[1:]:
        _show(int(word))
