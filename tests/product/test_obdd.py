import json
import subprocess
import sys

import pytest

LIMITED = (
    "import resource; resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30)); "
    "from cpplan.cli.main import run; run()"
)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux keeps to the limit")
def test_the_obdd_engine_works_in_a_gigabyte_of_address_space():
    arguments = ["andor", "example:four-parts", "--engine", "obdd", "--json"]
    done = subprocess.run([sys.executable, "-c", LIMITED, *arguments], capture_output=True)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["obdd_nodes"] == 28
