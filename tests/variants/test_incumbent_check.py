"""The promise to a variant: plans keep it as written, bounds hold, and nothing is ignored."""

import json
from dataclasses import replace

import pytest
from small_instances import RING, STAR, build
from solver_support import solve, write_files, write_instance

import rwa_ampl
from rwa_ampl import InputError, ModelError, ModelWarning
from rwa_ampl.support.files import shipped

LINE = build("AB BC", {"AC": 2, "AB": 2, "BC": 2}, 2)
SYMMETRIC = "s.t. Symmetric {(s,d) in SD: (d,s) in SD}: a[s,d] = a[d,s];"
BAND = {
    "master.add.mod": "param far {CONFIGS} default 0;\n"
    "s.t. Band: sum {c in CONFIGS} far[c] * z[c] <= 1;",
    "pricing.add.mod": "var far binary; s.t. Far: far >= lit['B>C'];\n",
}
OWN_COST = "param u_Band; maximize Own: sum {(s,d) in SD} u3[s,d] * a[s,d] - u2 - %s * far;"


def variant(folder, **texts):
    return write_files(folder, {f"{name}.add.mod": text for name, text in texts.items()})


def reasons(plan):
    return {(b.source + b.target, b.reason) for b in plan.blocked}


@pytest.mark.parametrize(
    "text",
    [
        "s.t. Toll: toll = 0.9 * sum {l in FIBRES} lit[l];",
        "s.t. P {(s,d) in SD: u3[s,d] < 2}: a[s,d] = 0;",
    ],
)
def test_steering_proves_nothing_and_binds_no_plan(text, tmp_path):
    folder = variant(tmp_path, pricing=text)
    assert solve(RING, models=folder).accepted == 4
    assert solve(RING, method="paper", models=folder).bound in (None, 4)


def test_a_rule_holds_without_the_help_of_unlit_routes(method, tmp_path):
    """Two wavelengths could hold A>B twice, beside a B>A that only one request wants."""
    plan = solve(
        build("AB", {"AB": 2, "BA": 1}, 2),
        method=method,
        models=variant(tmp_path, pricing=SYMMETRIC),
    )
    assert (plan.accepted, reasons(plan)) == (2, {("AB", "rule")})


def test_a_master_that_asks_for_spare_routes_gets_them(method, tmp_path):
    text = "s.t. Spare: sum {c in CONFIGS} a[c,'A','B'] * z[c] >= y['A','B'] + 1;"
    folder, instance = variant(tmp_path, master=text), build("AB", {"AB": 2}, 2)
    plan = solve(instance, method=method, models=folder)
    assert (plan.accepted, len(plan.spare)) == (1, 1)
    assert rwa_ampl.verify_models(instance, plan, folder) == []
    assert rwa_ampl.verify_models(instance, replace(plan, spare=()), folder)


@pytest.mark.parametrize(
    ("cost", "proves"), [(OWN_COST % "u_Band", True), (OWN_COST % "3 * u_Band", False), ("", False)]
)
def test_pricing_proves_only_with_the_true_reduced_cost(cost, proves, tmp_path):
    files = {**BAND, "pricing.add.mod": BAND["pricing.add.mod"] + cost}
    plan = solve(LINE, method="paper", models=write_files(tmp_path, files))
    assert (plan.accepted, plan.lp) == (3, 3 if proves else None)


def test_an_entry_may_have_further_indices_and_any_name(method, tmp_path):
    master = (
        "param holds {NODES, CONFIGS}; s.t. Few {v in NODES}:\n"
        "sum {c in CONFIGS} holds[v,c] * z[c] <= 1 + 0 * load['A>B'];"
    )
    pricing = "var holds {NODES}; s.t. H {v in NODES}: holds[v] = sum {(s,d) in SD: s = v} a[s,d];"
    plan = solve(LINE, method=method, models=variant(tmp_path, master=master, pricing=pricing))
    assert sorted(path.source for path in plan.lightpaths) == ["A", "B"]


def test_a_variants_own_load_is_left_alone(tmp_path):
    text = "param load := 1; s.t. One {(link,head) in SD}: y[link,head] <= load;"
    assert solve(LINE, models=variant(tmp_path, master=text)).accepted == 3


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"master": "param cost {CONFIGS} default 0;"}, r"master\.add\.mod:1: nothing fills cost"),
        ({"pricing": "param u_Bnd default 0;"}, "u_Bnd gets no dual"),
        ({"oas": "s.t. No: x['A>H>B'] = 0;"}, r"oas\.add\.mod: .* only with --problem oas"),
        ({"duplex": "param fine := 1;"}, "only with `duplex: true`"),
        ({"pricing": "s.t. Many: sum {(s,d) in SD} a[s,d] >= 9;"}, "plan is empty"),
    ],
)
def test_what_has_no_effect_is_said(files, words, tmp_path):
    with pytest.warns(ModelWarning, match=words):
        solve(STAR, models=variant(tmp_path, **files))


def test_a_warning_reaches_a_quiet_command(command):
    status, _, err = command("solve", "tiny", "--models", "two-way", "-q")
    assert (status, err.startswith("Warning: "), "--problem oas" in err) == (0, True, True)


def test_an_unquoted_arc_gets_its_spelling(tmp_path):
    with pytest.raises(ModelError, match="write 'A>B'"):
        solve(LINE, models=variant(tmp_path, pricing="s.t. Dark: lit[A>B] = 0;"))


@pytest.mark.parametrize("seconds", [0, 600])
def test_an_infeasible_model_is_not_told_to_wait(seconds, method, tmp_path):
    with pytest.raises(ModelError, match="is infeasible: All") as raised:
        solve(
            rwa_ampl.load("nsfnet"),
            method=method,
            time_limit=seconds,
            models=variant(tmp_path, master="s.t. All {(s,d) in SD}: y[s,d] = T[s,d];"),
        )
    assert "time" not in str(raised.value)


def test_rounded_shares_close_the_gap_of_max_min():
    """Three requests share one wavelength's worth of fibre, so the LP gives each a share."""
    plan = solve(build("AB BC CD", {"AB": 4, "AC": 1, "AD": 1, "BD": 3}, 3), models="max-min")
    assert plan.objective == pytest.approx(1000 / 4 + 4)
    assert plan.gap <= 0.002


@pytest.mark.parametrize(
    ("files", "rule"),
    [
        ({"route": "s.t. Direct: sum {l in FIBRES} takes[l] <= 1;"}, "Direct"),
        (
            {"pricing": "s.t. Fine: a['A','C'] <= 5;\ns.t. Two: sum {l in FIBRES} lit[l] <= 1;"},
            "Two",
        ),
        ({"master": "s.t. Fine: y['A','C'] <= 5;\ns.t. Light: load['A>B'] <= 1;"}, "Light"),
        ({"master": "s.t. Few: y['A','C'] <= 1;"}, "Few"),
        ({name[:-8]: text for name, text in BAND.items()}, "Band"),
    ],
)
def test_verify_names_the_constraint_that_a_plan_breaks(files, rule, command, tmp_path):
    instance = build("AB BC", {"AC": 2}, 2)
    solve(instance).write(plan := tmp_path / "plan.json")
    words = ["verify", write_instance(tmp_path, instance), plan]
    assert command(*words)[0] == 0
    status, out, _ = command(*words, "--models", variant(tmp_path / "models", **files))
    assert (status, f"breaks {rule} (" in out, ".add.mod:" in out) == (1, True, True)


def test_verify_holds_a_plan_to_its_objective(command, tmp_path):
    plan = solve(LINE, models="priority").to_dict()
    words = [
        "verify",
        write_instance(tmp_path, LINE),
        tmp_path / "plan.json",
        "--models",
        "priority",
    ]
    for objective, status in ((6, 0), (5, 1)):
        claims = {"objective": objective, "bound": None, "gap": None, "status": "feasible"}
        (tmp_path / "plan.json").write_text(json.dumps(plan | claims))
        assert command(*words)[0] == status


def test_a_kept_lightpath_that_breaks_a_route_rule_is_named(tmp_path):
    instance = build("AB BC", {"AC": 1})
    folder = variant(tmp_path, route="s.t. Direct: sum {l in FIBRES} takes[l] <= 1;")
    with pytest.raises(InputError, match="A > B > C on wavelength 1 breaks Direct"):
        solve(instance, keep=solve(instance), models=folder)


def test_export_spares_its_inputs(command, tmp_path):
    source = write_instance(tmp_path, LINE).rename(tmp_path / "master.dat")
    before = source.read_bytes()
    assert command("export", source, "--out", tmp_path)[0] == 2
    assert source.read_bytes() == before


def test_a_stopped_run_still_blames_the_rule(tmp_path):
    folder = variant(tmp_path, pricing="s.t. Never: a['A','C'] = 0;")
    plan = solve(build("AB BC", {"AC": 1, "AB": 1}, 2), models=folder, time_limit=0)
    assert (plan.status, reasons(plan)) == ("stopped", {("AC", "rule")})


def test_a_bound_on_toll_steers_and_refuses_no_configuration(tmp_path):
    text = (shipped("models") / "pricing.mod").read_text().replace("toll >= 0;", "toll >= 0.7;")
    files = {"pricing.mod": text, "pricing.add.mod": "s.t. Two: sum {(s,d) in SD} a[s,d] >= 2;"}
    assert solve(STAR, "oas", models=write_files(tmp_path, files)).accepted == 5


def test_an_edited_phase_1_proves_no_infeasibility(tmp_path):
    never = "s.t. Never: sum {(s,d) in SD} missing_routes[s,d] >= 1;"
    folder = variant(tmp_path, master="s.t. Long: y['A','C'] >= 1;", feasibility=never)
    assert solve(LINE, method="paper", models=folder).accepted == 3


def test_dimension_refuses_a_route_rule_on_w(tmp_path):
    folder = variant(tmp_path, route="s.t. Short: sum {l in FIBRES} takes[l] <= W - 2;")
    with pytest.raises(ModelError, match="Short depends on W"):
        rwa_ampl.dimension(LINE, models=folder)


def test_the_empty_plan_is_found_where_nothing_else_keeps_the_rules(method, tmp_path):
    folder = variant(tmp_path, pricing="s.t. Full: sum {l in FIBRES} lit[l] >= 9;")
    with pytest.warns(ModelWarning, match="plan is empty"):
        assert solve(STAR, "oas", method=method, models=folder).accepted == 0
