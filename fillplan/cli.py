"""The command line. Exit status: 0 done, 2 input or settings rejected, 1 anything else."""

import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from fillplan import __version__
from fillplan.commands.export import export
from fillplan.commands.history import replay, report, republish, runs, status, withdraw
from fillplan.commands.inputs import init, validate
from fillplan.commands.plans import run, serve
from fillplan.commands.terminal import err, out
from fillplan.commands.trials import backtest, compare, scenarios
from fillplan.launching import prepare_to_stop
from fillplan_base.child_process import collect_garbage_rarely
from fillplan_base.errors import Terminated
from tasks.common.failures import cause_of, is_foreseen, is_rejection

COMMANDS = (init, validate, run, serve, status, runs, report, export, replay, republish, withdraw)
TRIALS = (compare, scenarios, backtest)


class _ExplainingFailures(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # Typer ends quietly when the output is piped into `head`.
        except (Exception, KeyboardInterrupt, Terminated) as error:
            if not is_foreseen(error):
                raise
            err.print(cause_of(error), style="red")
            sys.exit(2 if is_rejection(error) else 1)


app = typer.Typer(
    cls=_ExplainingFailures,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in COMMANDS + TRIALS:
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        out.print(f"fillplan {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Plan which products to fill in each coming week, at which site and in what order."""


def main() -> None:
    collect_garbage_rarely()
    prepare_to_stop()
    app(prog_name="fillplan")
