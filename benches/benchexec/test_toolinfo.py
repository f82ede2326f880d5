"""Drives the tool-info module as BenchExec does, with the rangifer on PATH."""

import os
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


def threads_and_seconds(*options: str, **limits: int) -> tuple[int, float]:
    task = BaseTool2.Task.with_files(["a.trs"])
    command = Tool().cmdline("rangifer", options, task, BaseTool2.ResourceLimits(**limits))
    values = dict(word.split("=") for word in command if "=" in word)
    return int(values["--threads"]), float(values["--timeout"])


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

    def test_the_threads_share_the_cpu_limit(self) -> None:
        self.assertEqual(threads_and_seconds(cputime=60, walltime=90, cpu_cores=4), (4, 14.5))
        self.assertEqual(threads_and_seconds(cputime=60, walltime=10, cpu_cores=4), (4, 9.5))
        self.assertEqual(threads_and_seconds(walltime=60, cpu_cores=4), (4, 59.5))
        self.assertEqual(threads_and_seconds(cputime=10, cpu_cores=64), (10, 0.5))

    def test_without_a_limit_on_cores_all_of_them_count(self) -> None:
        cores = len(os.sched_getaffinity(0))
        self.assertEqual(threads_and_seconds(cputime=60 * cores), (cores, 59.5))

    def test_threads_among_the_options_count(self) -> None:
        self.assertEqual(threads_and_seconds("--threads", "1", cputime=60, cpu_cores=4), (1, 59.5))
        self.assertEqual(threads_and_seconds("--threads=8", cputime=60, cpu_cores=4), (8, 14.5))
        self.assertEqual(threads_and_seconds("--threads=40", cputime=10), (40, 0.125))

    def test_a_maude_file_keeps_its_own_strategy(self) -> None:
        stream = Path(__file__).parents[2].joinpath("examples/stream.maude").read_text()
        self.assertEqual(Tool().determine_result(run_on("TRS_Innermost/stream.maude", stream)), "true")

    def test_conditions_axioms_and_weak_rules_are_taken(self) -> None:
        unary = "(fun a 1) (fun b 1)"
        terminating = {
            "SRS_Standard": f"(format TRS) {unary} (rule (a x) (b x))",
            "SRS_Relative": f"(format TRS) {unary} (rule (a x) x) (rule (b x) (b x) :cost 0)",
            "TRS_Relative": "(format TRS) (fun f 2) (fun c 0) (rule (f x y) x) (rule c c :cost 0)",
            "TRS_Equational": "(format ETRS) (fun f 2 :theory AC) (rule (f x x) x)",
            "TRS_Conditional": f"(format CTRS oriented) {unary} (rule (a x) y (= x (b y)))",
        }
        for suite, text in terminating.items():
            run = run_on(f"{suite}/a.ari", text, "--timeout=1")
            self.assertIn(Tool().determine_result(run), ["true", "unknown"], run.output.text)
            self.assertEqual(Tool().get_value_from_output(run.output, "strategy"), "full")

    def test_bad_input_is_an_error(self) -> None:
        self.assertEqual(Tool().determine_result(run_on("a.trs", "(RULES f(")), "ERROR")
