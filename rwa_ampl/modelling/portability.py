"""Recognise what AMPL accepts but a model here cannot use, and give the spelling that works."""

from __future__ import annotations

import re

from rwa_ampl.modelling.statements import EQUALS, Statement

_RUNS = "The driver solves the models and prints the results (see --trace), so delete it."
_REMOVE = "Copy the stock file (`rwa-ampl models --out DIR`) and change the declaration there."
_COMMANDS = {
    **dict.fromkeys(("solve", "display", "print", "printf", "expand", "show", "write"), _RUNS),
    **dict.fromkeys(("for", "repeat", "if", "reset", "problem", "shell", "close", "quit"), _RUNS),
    **dict.fromkeys(("drop", "restore", "redeclare", "delete", "purge", "unfix"), _REMOVE),
    **dict.fromkeys(
        ("let", "table", "read", "update"), "Give the values in the model's .dat file."
    ),
    **dict.fromkeys(
        ("include", "model", "commands", "data"),
        "Put the declarations in NAME.add.mod and the data in NAME.dat; both are read for you.",
    ),
    "option": "Choose the solver and its limits with --solver, --time-limit and --gap.",
    "objective": "The objective declared last is the one that counts.",
    "fix": "Write a constraint, such as `subject to Fixed: y['A','B'] = 0;`.",
    "suffix": "Use a param instead.",
    "function": "Compute the values beforehand and give them as a param.",
}

_LINEARISE = "Add a variable, binary if need be, and write linear constraints for it."

# These patterns are tried on a statement's outline.
_AMPL_ONLY_OUTLINES = (
    (rf"^set {EQUALS}", "`set NAME = ...`", "Write `set NAME := ...`."),
    (rf"^param {EQUALS}", "`param NAME = ...`", "Write `param NAME := ...`."),
    (
        rf"^var {EQUALS}",
        "a defined variable",
        "Declare `var NAME;` and add `subject to Define: NAME = ...;`.",
    ),
    (
        r"^(?!set |param |var |check |.* if ).* : (.* )?(or|and|not|exists|forall|\| \||& &) ",
        "a logical constraint",
        _LINEARISE,
    ),
)

# These are tried on all its tokens, joined by spaces.
_AMPL_ONLY = (
    (r"^var .* (:=|default) ", "an initial value for a variable", "Leave the value out."),
    (r"^var \w+ (\{[^}]*\} )?in ", "`var NAME in ...`", "Give bounds with >= and <=."),
    (r"^set .* (ordered|circular) ", "an ordered set", "Number the members with a param."),
    (
        r" (ord|first|last|next|nextw|prev|prevw|member) \(",
        "a function on ordered sets",
        "Number the members with a param.",
    ),
    (r"(:=|in|within|\() (union|inter) \{", "an iterated union or inter", "Use `setof {...} ...`."),
    (r" (in|within) setof ", "`in setof`", "Name it first: `set NAME := setof {...} ...;`."),
    (r"(= = >|< = =)", "an implication", "Write it with a binary variable and a large constant."),
    (r"< < ", "a piecewise-linear term", _LINEARISE),
    (r" (count \{|numberof |alldiff |(atmost|atleast|exactly) \w+ \{)", "counting", _LINEARISE),
    (r" complements ", "a complementarity constraint", _LINEARISE),
    (
        r"^set \w+ (\{[^}]*\} )?.*(dimen [2-9]| cross |within SD ).*default \{ \} ",
        "`default {}` on a set of tuples",
        "Write `set NAME := ;` as data.",
    ),
    (r"^(node|arc) \w+ ", "a node or arc declaration", "Write variables and constraints."),
)


def refuse_command(statement: Statement) -> None:
    """Raise on an AMPL command or an indexed objective, which the driver cannot honour."""
    word = statement.tokens[0]
    if word in _COMMANDS:
        raise statement.place.error(
            f"`{word}` is an AMPL command, and a model holds declarations only. {_COMMANDS[word]}"
        )
    if statement.kind == "objective" and "{" in statement.tokens[2:3]:
        raise statement.place.error("an objective cannot be indexed. Sum over the index instead.")


def ampl_only(statement: Statement) -> str:
    """Describe the syntax in a statement that the embedded engine lacks, or return ""."""
    words = " ".join("''" if token[0] in "'\"" else token for token in statement.tokens)
    for text, patterns in ((statement.outline, _AMPL_ONLY_OUTLINES), (words, _AMPL_ONLY)):
        for pattern, what, cure in patterns:
            if re.search(pattern, text):
                return f"{what} is AMPL syntax that the embedded engine (MathProg) lacks. {cure}"
    return ""


def misread_by_mathprog(statement: Statement) -> bool:
    """Return whether it is like `param p = 2`, which MathProg reads as a check on p."""
    return bool(re.match(rf"param {EQUALS}", statement.outline))
