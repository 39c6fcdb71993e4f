"""A double of amplpy and AMPL, backed by the embedded translator and HiGHS.

It knows only the commands that the adapter may send, and keeps AMPL's documented habits: data is
read once until `reset data`, a model is generated only at `solve`, a dual has the objective's own
sign, `fix` overrides bounds and the last solution, and a driver refuses options that it
does not know. With a module named `ampl_demo_licence`
on the path, it has the demo licence's size limit. With one named `ampl_trouble`, that module's
`before(step, ampl)` is called ahead of each step, to fail, hang or warn.
"""

import ast
import functools
import importlib.util
import math
import os
import re
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np

from rwa_ampl.engines.embedded import EmbeddedModel
from rwa_ampl.engines.mathprog import proofread
from rwa_ampl.engines.protocol import Request, TranslationError
from rwa_ampl.modelling.statements import TextFile, split

_DRIVERS = {
    "highs": {
        "mipgap": "gap",
        "mipgapabs": "absolute_gap",
        "nodelim": "nodes",
        "seed": "seed",
        "bestbound": "",
        "threads": "",
    },
    "cbc": {
        "ratioGap": "gap",
        "allowableGap": "absolute_gap",
        "maxNodes": "nodes",
        "randomCbcSeed": "seed",
    },
}
_RESULT_NUMBERS = {"optimal": 0, "infeasible": 200, "unbounded": 300, "feasible": 402}
_DEMO_SIZE = 2000
_TROUBLE = importlib.util.find_spec("ampl_trouble") and importlib.import_module("ampl_trouble")


class AMPLException(Exception):
    def __init__(self, source_name, line_number, offset, message):
        super().__init__(source_name, line_number, offset, message)

    def get_source_name(self):
        return self.args[0]

    def get_line_number(self):
        return self.args[1]

    def get_message(self):
        return self.args[3]


class PresolveException(RuntimeError):
    pass


class InfeasibilityException(RuntimeError):
    pass


class OutputHandler:
    def output(self, kind, msg):
        print(msg, end="")


class ErrorHandler:
    def error(self, exception):
        raise exception

    def warning(self, exception):
        raise exception


class DataFrame:
    def __init__(self, rows):
        self._rows = rows

    def to_dict(self):
        return {row[0] if len(row) == 2 else row[:-1]: row[-1] for row in self._rows}

    def to_list(self, skip_index=False):
        return [row[0] if len(row) == 1 else row for row in self._rows]


class Entity:
    def __init__(self, keys, suffixes, member=None):
        self._keys, self._suffixes, self._member = keys, suffixes, member

    def get(self, *index):
        (key,) = index
        return self._member(key)

    def num_instances(self):
        return len(self._keys)

    def get_values(self, suffixes=None):
        columns = [self._suffixes[suffix]() for suffix in suffixes or list(self._suffixes)[:1]]
        return DataFrame(
            [
                (*(key if isinstance(key, tuple) else [key]), *(c.get(key, 0) for c in columns))
                for key in self._keys
            ]
        )


class Variable:
    def __init__(self, assign):
        self._assign = assign

    def fix(self, value=None):
        self._assign(value)


class Set:
    def __init__(self, assign):
        self._assign = assign

    def get(self, *index):
        (key,) = index
        return Set(lambda members: self._assign({key: members}))

    def set_values(self, values):
        assert isinstance(values, list)  # amplpy exhausts a generator while it checks the types
        self._assign(values)


class Parameter:
    def __init__(self, assign):
        self._assign = assign

    def set(self, *args):
        (value,) = args
        self._assign(value)

    def set_values(self, values):
        self._assign(dict(values))


class AMPL:
    def __init__(self, environment=None):
        self._folder = tempfile.TemporaryDirectory()
        self._options = {"solver": "minos", "presolve": 10, "relax_integrality": 0}
        self._output, self._errors = OutputHandler(), ErrorHandler()
        self._text, self._data, self._statements = "", "", {}
        self._fixed, self._scalars, self._assigned = {}, {}, {}
        self._model = None
        self._before("start")

    def set_output_handler(self, output_handler):
        self._output = output_handler

    def set_error_handler(self, error_handler):
        self._errors = error_handler

    def get_option(self, name):
        return self._options.get(name, os.environ.get(name))

    def set_option(self, name, value):
        self._options[name] = value

    def read(self, filename):
        self._text += _contents(filename)
        self._statements = {s.name: s for s in split(TextFile(filename, self._text))}
        self._own = next(s for s in self._statements.values() if s.kind == "objective")
        self._do_objective(self._own.name)
        self._before("read")
        self._proofread(filename, 0)

    def read_data(self, filename):
        before = self._data.count("\n")
        self._data += _contents(filename).replace("\ndata;\n", "\n\n")
        self._model = None
        self._proofread(filename, before)

    def eval(self, statements):
        for statement in split(TextFile("-", statements)):
            command, _, rest = statement.text[:-1].partition(" ")
            self._before(command)
            getattr(self, f"_do_{command}")(rest)

    def get_output(self, statements):
        handler, self._output = self._output, mock.Mock()
        self.eval(statements)
        handler, self._output = self._output, handler
        return "".join(call.args[1] for call in handler.output.call_args_list)

    def get_set(self, name):
        self._require(name, "set")
        return Set(functools.partial(self._assign, name))

    def get_parameter(self, name):
        self._require(name, "param")
        return Parameter(functools.partial(self._assign, name))

    def get_value(self, scalar_expression):
        if scalar_expression.endswith(".slack"):
            return self._least_slack(scalar_expression)
        if scalar_expression.endswith(".dual"):
            name = scalar_expression.removesuffix(".dual")
            return self.get_constraint(name).get_values().to_list()[0]
        if scalar_expression not in self._scalars:
            raise TypeError(f"Cannot evaluate {scalar_expression}")
        value = self._scalars[scalar_expression]
        return int(value) if isinstance(value, float) and value.is_integer() else value

    def get_variable(self, name):
        self._require(name, "var")
        self._before(f"get {name}")
        if self._model is None:
            self._generate()
        matrix = self._model._matrix
        columns = matrix.columns.of(name)
        suffixes = {
            "val": lambda: self._model.values(name) | self._fixed.get(name, {}),
            "astatus": lambda: dict.fromkeys(columns, "in"),
            "lb0": lambda: {key: matrix.lower[j] for key, j in columns.items()},
            "ub0": lambda: {key: matrix.upper[j] for key, j in columns.items()},
            "rc": lambda: self._signed(self._model.reduced_costs(name)),
        }

        def member(key):
            assert key in columns, f"invalid subscript {name}[{key}]"
            return Variable(lambda value: self._fixed.setdefault(name, {}).update({key: value}))

        return Entity(list(columns), suffixes, member)

    def get_constraint(self, name):
        self._require(name, "constraint")
        suffixes = {"dual": lambda: self._signed(self._model.duals(name))}
        return Entity(list(self._model._matrix.rows.of(name)), suffixes)

    def close(self):
        self._folder.cleanup()

    def _assign(self, name, value):
        """Members that are not named keep their values."""
        if isinstance(value, dict):
            value = self._assigned.get(name, {}) | value
        self._assigned[name], self._model = value, None

    def _before(self, step):
        if _TROUBLE:
            _TROUBLE.before(step, self)

    def _require(self, name, kind):
        if name not in self._statements or self._statements[name].kind != kind:
            raise KeyError(f"A {kind} called {name} cannot be found.")

    def _signed(self, values):
        """Presolve, which is on by default, may lose any dual."""
        return {} if self._options["presolve"] else {k: self._sign * v for k, v in values.items()}

    def _proofread(self, filename, lines_before):
        try:
            proofread(self._text, self._data, Path(self._folder.name))
        except TranslationError as error:
            _, line, message = error.args
            report = self._errors.warning if "not defined" in message else self._errors.error
            report(AMPLException(filename, line - lines_before, 0, f"{message}\ncontext: >>> <<<"))

    def _fail(self, message):
        self._errors.error(AMPLException("-", 1, 0, message))

    def _do_reset(self, what):
        assert what == "data"
        self._data, self._fixed, self._model = "", {}, None

    def _do_maximize(self, text):
        (statement,) = split(TextFile("-", f"maximize {text};"))
        assert statement.name not in self._statements
        self._statements[statement.name] = statement

    def _do_objective(self, name):
        self._require(name, "objective")
        self._objective, self._model = self._statements[name], None
        self._sign = -1 if self._objective.tokens[0] == "minimize" else 1

    def _do_delete(self, name):
        assert name != self._objective.name
        del self._statements[name]

    def _do_fix(self, text):
        member, _, value = text.rpartition(" := ")
        name, key = _member(member)
        self._require(name, "var")
        self._fixed.setdefault(name, {})[key] = float(value)

    def _do_unfix(self, text):
        name, key = _member(text)
        if key == ():
            self._fixed.pop(name, None)
        else:
            self._fixed.get(name, {}).pop(key, None)

    def _do_solve(self, _):
        self._scalars = {"solve_result_num": -1, "solve_message": "", "_snvars": 1}
        solver = self._options["solver"]
        if not self._generate():
            return
        matrix = self._model._matrix
        if len(matrix.cost) > _DEMO_SIZE and importlib.util.find_spec("ampl_demo_licence"):
            raise SystemError(f"Sorry, a demo license is limited to {_DEMO_SIZE} variables.")
        if solver not in _DRIVERS:
            self._fail(f"Cannot invoke {solver}: No such file or directory")
            return
        words = dict(word.split("=") for word in self._options.get(f"{solver}_options", "").split())
        known = {**_DRIVERS[solver], "timelim": "seconds"}
        limits = {known[k]: ast.literal_eval(value) for k, value in words.items() if known[k]}
        result = self._model.solve(Request(relax=self._options["relax_integrality"], **limits))
        self._output.output(None, f"{solver}: {result.status}\n")
        self._report(result, "bestbound" in words)

    def _generate(self):
        if self._model is None:
            text = self._text
            if self._objective is not self._own:
                text = f"{text.replace(self._own.text, '')}{self._objective.text}\n"
            try:
                self._model = EmbeddedModel(
                    text, self._data, self._assigned, "highs", Path(self._folder.name)
                )
            except TranslationError as error:
                self._fail(
                    f'Error executing "solve" command:\nerror processing:\n\t{error.args[2]}'
                )
                return False
        model, matrix = self._model, self._model._matrix
        model._lower, model._upper = matrix.lower.copy(), matrix.upper.copy()
        for name, values in self._fixed.items():
            for key, value in values.items():
                j = matrix.columns.of(name)[key]
                model._lower[j] = model._upper[j] = value
        return True

    def _report(self, result, with_bound):
        matrix, name = self._model._matrix, self._objective.name
        number = _RESULT_NUMBERS.get(result.status, 472)
        if not len(matrix.cost):  # no solver is called
            number, self._scalars["_snvars"] = -1, 0
            self._model._values = np.zeros(0)
        elif result.status in ("infeasible", "unbounded") and matrix.integer.any():
            number = number if self._options["relax_integrality"] else 450
        words = {"optimal": "solved", "infeasible": "infeasible", "unbounded": "unbounded"}
        self._scalars["solve_result"] = "limit" if 400 <= number < 500 else words[result.status]
        self._scalars |= {"solve_result_num": number, name: self._sign * result.objective}
        if with_bound:  # the HiGHS driver's 0, for a bound that it has not looked up
            self._scalars[f"{name}.bestbound"] = 0

    def _least_slack(self, expression):
        assert re.fullmatch(r"min \{(\w+) in 1\.\._n(con|var)s\} _\2\[\1\]\.slack", expression)
        matrix, body = self._model._matrix, self._model._values
        lower, upper = matrix.lower, matrix.upper
        if "_con" in expression:
            lower, upper = matrix.row_lower, matrix.row_upper
            body = np.bincount(matrix.row_of, matrix.entries * body[matrix.column_of], len(lower))
        return float(np.minimum(body - lower, upper - body).min(initial=math.inf))


def _contents(filename):
    return Path(filename).read_text(encoding="utf-8").removesuffix("end;\n")


def _member(text):
    """The name and the index in text such as y['A','B']."""
    name, _, index = text.partition("[")
    members = tuple(
        word[1:-1].replace("''", "'") if word[0] == "'" else int(word)
        for word in re.findall(r"'(?:[^']|'')*'|\d+", index)
    )
    return name, members[0] if len(members) == 1 else members
