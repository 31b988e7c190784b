"""No option that is given twice loses a value."""

import pytest
import typer

from fitting.core.errors import UsageError
from matdb.cli.main import app
from matdb.cli.repeats import refuse_repeats


def commands(group=None):
    for each in (group or typer.main.get_command(app)).commands.values():
        yield from commands(each) if hasattr(each, "commands") else [each]


def test_every_option_of_every_command_keeps_both_values_or_refuses(capsys):
    kept = refused = 0
    for command in commands():
        for option in command.params:
            if option.param_type_name != "option" or option.is_flag:
                continue
            first, last = option.opts[0], option.opts[-1]
            arguments = [first, "1", last, "2"]
            if option.multiple:
                context = command.make_context(command.name, arguments, resilient_parsing=True)
                assert list(map(str, context.params[option.name])) == ["1", "2"]
                kept += 1
                continue
            with pytest.raises(typer.Exit) as stopped:
                command.make_context(command.name, arguments)
            assert stopped.value.exit_code == 2
            said = capsys.readouterr().err
            assert any(f"error: {name} takes one value" in said for name in option.opts)
            refused += 1
    assert kept > 30
    assert refused > 300


def test_the_same_value_may_be_repeated_in_any_form():
    fit = next(each for each in commands() if each.name == "fit")
    context = typer.Context(fit)
    same = ["t.csv", "--runout-at", "1e7", "--runout-at=10000000", "--json", "--json"]
    refuse_repeats(fit, context, same)
    with pytest.raises(UsageError, match="'1e7' and '10000000' and '2e7'"):
        refuse_repeats(fit, context, [*same, "--runout-at=2e7"])


def test_predict_takes_several_lives(cli):
    predict = ["predict", "mil-hdbk-5j-7075-t6-sheet", "--stress-ratio", 0]
    each = [cli.json(*predict, "--cycles", n)["stress_max"]["value"] for n in (1e4, 1e5)]
    for lives in (["--cycles", 1e4, "--cycles", 1e5], ["--cycles", "1e4,1e5"]):
        rows = cli.json(*predict, *lives)["rows"]
        assert [row["stress_max"]["value"] for row in rows] == pytest.approx(each)
