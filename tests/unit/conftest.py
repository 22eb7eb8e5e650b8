"""Makes each cmocka test a pytest item, so that they run side by side and can be picked by name.
PWS_BUILD is the folder with their programs."""
import os
import pathlib
import subprocess

import pytest

ROOT = pathlib.Path(__file__).parents[2]
BUILD = ROOT / os.environ.get("PWS_BUILD", "build/sanitized")


def run_program(source, **environment):
    return subprocess.run([BUILD / source.stem], env={**os.environ, **environment}, cwd=ROOT,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                          errors="replace")


class CmockaTest(pytest.Item):
    def runtest(self):
        result = run_program(self.path, PWS_TEST=self.name)
        if result.returncode != 0 or f"[       OK ] {self.name}\n" not in result.stdout:
            pytest.fail(f"exit status {result.returncode}\n{result.stdout}", pytrace=False)

    def reportinfo(self):
        return self.path, 0, self.name


class CmockaFile(pytest.File):
    def collect(self):
        listed = run_program(self.path, PWS_LIST="1")
        assert listed.returncode == 0 and listed.stdout, f"{self.path} lists no tests"
        return [CmockaTest.from_parent(self, name=name) for name in listed.stdout.split()]


def pytest_collect_file(file_path, parent):
    return CmockaFile.from_parent(parent, path=file_path) if file_path.match("test_*.c") else None
