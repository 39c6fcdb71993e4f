"""RWA as one MIP in Pyomo, with a flow per pair and wavelength, on an exported pricing.dat."""

import pyomo.environ as pyo


def compact_optimum(dat_file, oas):
    m = _declarations(oas).create_instance(str(dat_file))
    colours = range(pyo.value(m.W))
    m.flow = pyo.Var(m.SD, m.FIBRES | m.CONNECTIONS, colours, domain=pyo.Binary)
    m.rules = pyo.ConstraintList()
    carried = []
    for s, d in m.SD:
        for w in colours:
            _conserve(m, s, d, w)
        leaving = [m.flow[s, d, f, w] for f in m.FIBRES for w in colours if m.tail[f] == s]
        carried += leaving
        if leaving:
            m.rules.add(sum(leaving) <= m.T[s, d])
    for fibre in m.FIBRES:
        for w in colours:
            m.rules.add(sum(m.flow[s, d, fibre, w] for s, d in m.SD) <= 1)
    if oas:
        _choose_switching(m, colours)
    m.accepted = pyo.Objective(expr=sum(carried), sense=pyo.maximize)
    pyo.assert_optimal_termination(pyo.SolverFactory("cbc").solve(m))
    return round(pyo.value(m.accepted))


def _declarations(oas):
    m = pyo.AbstractModel()
    m.NODES, m.SD, m.FIBRES, m.CONNECTIONS = (pyo.Set(dimen=n) for n in (1, 2, 1, 1))
    m.T, m.u3, m.W, m.u2 = pyo.Param(m.SD), pyo.Param(m.SD), pyo.Param(), pyo.Param()
    m.tail, m.head, m.link, m.km = (pyo.Param(m.FIBRES, within=pyo.Any) for _ in range(4))
    m.fibre_in, m.fibre_out = (pyo.Param(m.CONNECTIONS, within=m.FIBRES) for _ in range(2))
    m.AFTER, m.BEFORE = pyo.Set(m.FIBRES), pyo.Set(m.FIBRES)
    if oas:
        m.BUDGETED, m.CANDIDATES = pyo.Set(dimen=1), pyo.Set(dimen=1)
        m.S, m.AT, m.u13 = pyo.Param(m.BUDGETED), pyo.Set(m.BUDGETED), pyo.Param(m.CANDIDATES)
    return m


def _conserve(m, s, d, w):
    for f in m.FIBRES:
        fed = sum(m.flow[s, d, k, w] for k in m.CONNECTIONS if m.fibre_out[k] == f)
        onward = sum(m.flow[s, d, k, w] for k in m.CONNECTIONS if m.fibre_in[k] == f)
        if m.head[f] == s or m.tail[f] == d:
            m.rules.add(m.flow[s, d, f, w] == 0)
        if m.tail[f] != s:
            m.rules.add(m.flow[s, d, f, w] == fed)
        if m.head[f] != d:
            m.rules.add(m.flow[s, d, f, w] == onward)


def _choose_switching(m, colours):
    m.on = pyo.Var(m.CANDIDATES, domain=pyo.Binary)
    for k in m.CANDIDATES:
        for w in colours:
            m.rules.add(sum(m.flow[s, d, k, w] for s, d in m.SD) <= m.on[k])
    for node in m.BUDGETED:
        if here := [k for k in m.CANDIDATES if m.head[m.fibre_in[k]] == node]:
            m.rules.add(sum(m.on[k] for k in here) <= m.S[node])
    for end in (m.fibre_in, m.fibre_out):
        for fibre in {end[k] for k in m.CANDIDATES}:
            m.rules.add(sum(m.on[k] for k in m.CANDIDATES if end[k] == fibre) >= 1)
