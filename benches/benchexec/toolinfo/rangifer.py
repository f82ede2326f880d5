"""The BenchExec tool-info module of rangifer. Put benches/benchexec on PYTHONPATH."""

import json
import os
import re
from collections.abc import Sequence

from benchexec import result
from benchexec.tools.template import BaseTool2

# How long before BenchExec's limit rangifer gives up, so that it can still say MAYBE.
MARGIN_SECONDS = 0.5
# The share of BenchExec's memory limit at which it does so.
MEMORY_SHARE = 0.9

# Elsewhere the file says all: a replacement map, conditions, axioms, weak rules or a Maude module.
STRATEGY_OF_FOLDER = {"TRS_Innermost": "innermost", "TRS_Outermost": "outermost"}
STATUS_OF_VERDICT = {
    "YES": result.RESULT_TRUE_PROP,
    "NO": result.RESULT_FALSE_TERMINATION,
    "MAYBE": result.RESULT_UNKNOWN,
}


class Tool(BaseTool2):
    """rangifer, a termination prover for term rewriting under strategies."""

    def name(self) -> str:
        return "rangifer"

    def executable(self, tool_locator: BaseTool2.ToolLocator) -> str:
        return str(tool_locator.find_executable("rangifer"))

    def version(self, executable: str) -> str:
        version = self._version_from_tool(executable, line_prefix="rangifer")  # type: ignore[no-untyped-call]
        return str(version)

    def cmdline(
        self, executable: str, options: Sequence[str], task: BaseTool2.Task, rlimits: BaseTool2.ResourceLimits
    ) -> list[str]:
        """The limits and the suite's strategy come first, so that `options` override them."""
        problem = str(task.single_input_file)
        threads = _threads(options, rlimits)
        command = [executable, "prove", "--format=json", f"--threads={threads}"]
        if seconds := _seconds(threads, rlimits):
            command.append(f"--timeout={seconds:.3f}")
        if rlimits.memory:
            command.append(f"--memory={int(rlimits.memory * MEMORY_SHARE) // 1024}K")
        folders = [folder for folder in problem.split("/")[:-1] if folder in STRATEGY_OF_FOLDER]
        if folders:
            command.append(f"--default-strategy={STRATEGY_OF_FOLDER[folders[-1]]}")
        return [*command, *options, "--", problem]

    def determine_result(self, run: BaseTool2.Run) -> str:
        if run.exit_code.value != 0:
            return str(result.RESULT_ERROR)
        # With --format=text among the options, the verdict is a line of its own.
        lines = (line for line in run.output if line in STATUS_OF_VERDICT)
        verdict = _report(run.output).get("verdict") or next(lines, None)
        return str(STATUS_OF_VERDICT.get(str(verdict), result.RESULT_ERROR))

    def get_value_from_output(self, output: BaseTool2.RunOutput, identifier: str) -> str | None:
        """A field of the JSON report or of its `stats`, such as `route` or `smt_queries`."""
        report = _report(output)
        stats = report.get("stats")
        value = report.get(identifier, stats.get(identifier) if isinstance(stats, dict) else None)
        return None if value is None else str(value)


def _threads(options: Sequence[str], rlimits: BaseTool2.ResourceLimits) -> int:
    """The number in `options`, or else one for each core, as far as the CPU limit is worth sharing."""
    if given := re.findall(r"(?:^| )--threads[= ]\+?0*([1-9]\d*)", " ".join(options)):
        return int(given[-1])
    cores: int = rlimits.cpu_cores or len(os.sched_getaffinity(0))
    return max(1, min(cores, int(rlimits.cputime / (2 * MARGIN_SECONDS)))) if rlimits.cputime else cores


def _seconds(threads: int, rlimits: BaseTool2.ResourceLimits) -> float | None:
    """rangifer limits wall time only, in each second of which every thread can use a CPU second."""
    limits: list[float] = [rlimits.walltime] if rlimits.walltime else []
    if rlimits.cputime:
        limits.append(rlimits.cputime / min(threads, rlimits.cpu_cores or threads))
    return max(min(limits) - MARGIN_SECONDS, min(limits) / 2) if limits else None


def _report(output: BaseTool2.RunOutput) -> dict[str, object]:
    """The JSON document in an output that may begin with warnings."""
    text = "\n" + str(output.text)
    try:
        report: dict[str, object] = json.JSONDecoder().raw_decode(text, text.index("\n{") + 1)[0]
    except (ValueError, RecursionError):
        return {}
    return report
