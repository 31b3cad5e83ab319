from pathlib import Path

import pytest

import cpplan
from cpplan.lab.study import Instance, Study, runs_of
from cpplan.lab.study_file import read_study

LINE = '[[family]]\nname = "line"\n'
MODEL = "import cpplan\n@cpplan.measure\ndef own(plan):\n    return {}\n"


def identities(study):
    return [run.cells["run"] for run in runs_of(study)[0]]


def test_knobs_multiply_and_paths_start_from_the_studys_folder(write):
    write("a -> b", "one.cpplan")
    text = 'files = "*.cpplan"\nengines = ["auto", "graph"]\nseeds = [1, 2]\n'
    text += LINE + "size = [8, 9]\ncount = 2\nfirst_seed = 5\n"
    study = read_study(write(text + "[[method]]\nlevel = 1\n[[method]]\n", "study.toml"))
    assert study.instances[0].problem.names == ("a", "b")
    assert study.instances[4].name == "line size=9 seed=6"
    assert study.instances[4].problem == cpplan.generate("line", size=9, seed=6)
    assert len(identities(study)) == 5 * 3 * 2


def test_a_runs_identity_follows_its_contents_and_not_its_names(write):
    def instance(text, name="x"):
        return (Instance(name, cpplan.parse(text)),)

    model = write(MODEL.format(1), "one.py")
    base = Study(instance("a -> b"), ("arcs",), ("graph",), model=model)
    changes = [
        {"instances": instance("b -> a")},
        {"instances": instance("task a time=2\ntask b\na -> b")},
        {"objectives": ("tas",)},
        {"model": write(MODEL.format(2), "two.py")},
        {"engines": ("sat",)},
        {"methods": (cpplan.Method(level=1),)},
        {"methods": (cpplan.Method(level=1, without=["restarts"]),)},
        {"seeds": (1,)},
        {"run_limit": 5},
        {"threads": 2},
        {"simulations": ({},)},
    ]
    found = {identities(base.replace(**change))[0] for change in [{}, *changes]}
    assert len(found) == len(changes) + 1
    renamed = {
        "instances": instance("# note\na -> b", "y"),
        "model": write(MODEL.format(1), "m.py"),
    }
    assert identities(base.replace(**renamed, run_limit=60.0)) == identities(base)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("engines = [sat]", "study.toml:1:12: this is not valid TOML"),
        ('objective = "tas"', "Did you mean objectives?"),
        (LINE + "run_limit = 5", "Move it above"),
        ('run_limit = "5"\n' + LINE, "the run limit must be"),
        ('engines = ["gurobi"]\n' + LINE, "unknown engine"),
        ("seeds = [[1]]\n" + LINE, "the seed must be"),
        ("version = 2", "Upgrade cpplan"),
        ('family = "line"', "must be a table"),
        ("[[family]]\nsize = 5", "needs a name"),
        (LINE + "count = 0", "`count` must be"),
        (LINE + "count = 1000000000", "than the limit"),
        (LINE + "size = 2", "the size must be"),
        ("files = [1]", "takes a path"),
        ('files = "*.alb"', "no file matches"),
        ("analysis = [1]", "unknown analysis"),
        ('analysis = "robustness"', "needs a [[simulate]]"),
        ("[[simulate]]\nbreakdown = 0.1", "mean repair time"),
        ("[[method]]\nlevel = 3", "level must be"),
    ],
)
def test_a_mistake_names_the_file_and_the_cause(write, text, message):
    with pytest.raises(cpplan.InputError) as caught:
        read_study(write(text, "study.toml"))
    assert message in str(caught.value)
    assert caught.value.source.endswith("study.toml")


@pytest.mark.parametrize("name", ["levels", "gaps", "robustness"])
def test_the_three_studies_can_be_read(name):
    study = read_study(Path(__file__).parents[2] / "studies" / f"{name}.toml")
    assert (study.analysis, len(identities(study)) > 200) == (name, True)
