"""Drives the tool-info module as BenchExec does, with the rangifer on PATH."""

import subprocess
import tempfile
import unittest
from argparse import Namespace
from pathlib import Path
from xml.etree import ElementTree

from benchexec.model import load_tool_info
from benchexec.tools.template import BaseTool2
from benchexec.util import ProcessExitCode
from toolinfo.rangifer import Tool

# Innermost rewriting terminates here, and full rewriting does not.
TOYAMA = """(format TRS) (fun f 3) (fun g 2) (fun a 0) (fun b 0)
(rule (f a b x) (f x x x)) (rule (g x y) x) (rule (g x y) y)"""
LOOP = "(VAR x) (RULES f(x) -> f(f(x)))"


def run_on(name: str, text: str, *options: str) -> BaseTool2.Run:
    tool = Tool()
    with tempfile.TemporaryDirectory() as folder:
        problem = Path(folder, name)
        problem.parent.mkdir(exist_ok=True)
        problem.write_text(text)
        executable = tool.executable(BaseTool2.ToolLocator(use_path=True))
        limits = BaseTool2.ResourceLimits(walltime=60, memory=2 * 10**9, cpu_cores=1)
        command = tool.cmdline(executable, options, BaseTool2.Task.with_files([str(problem)]), limits)
        done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    output = BaseTool2.RunOutput(done.stdout.splitlines(keepends=True))
    return BaseTool2.Run(command, ProcessExitCode.create(value=done.returncode), output, None)


class ToolInfo(unittest.TestCase):
    def test_benchexec_finds_the_module_that_the_example_names(self) -> None:
        name = ElementTree.parse(Path(__file__).with_name("examples.xml")).getroot().attrib["tool"]
        self.assertIsInstance(load_tool_info(name, Namespace(container=False))[1], Tool)

    def test_the_folder_gives_the_strategy(self) -> None:
        run = run_on("TRS_Innermost/toyama.ari", TOYAMA)
        self.assertEqual(Tool().determine_result(run), "true")
        self.assertEqual(Tool().get_value_from_output(run.output, "strategy"), "innermost")
        self.assertRegex(Tool().get_value_from_output(run.output, "smt_queries") or "", r"^\d+$")

    def test_a_loop_is_a_false_termination(self) -> None:
        for options in [], ["--format=text"]:
            self.assertEqual(Tool().determine_result(run_on("a.trs", LOOP, *options)), "false(termination)")

    def test_options_override_the_limits(self) -> None:
        run = run_on("a.trs", LOOP, "--method=induction", "--timeout=0.1")
        self.assertEqual(Tool().determine_result(run), "unknown")

    def test_bad_input_is_an_error(self) -> None:
        self.assertEqual(Tool().determine_result(run_on("a.trs", "(RULES f(")), "ERROR")
