"""An error in a lab reaches its caller as the same kind of error."""

import pytest

import macroroute
from macroroute import InputError, Lab, LimitError, MachineError, MacrorouteError
from macroroute.lab.control import calls


def arrived(error):
    with pytest.raises(MacrorouteError) as caught:
        calls.outcome(calls.failure(error), None)
    assert str(caught.value) == str(error)
    return type(caught.value)


def kinds(base):
    return [base, *(kind for child in base.__subclasses__() for kind in kinds(child))]


def test_each_of_our_own_errors_arrives_as_itself():
    for name in macroroute.__all__:
        getattr(macroroute, name)  # loads the modules that define errors
    ours = [kind for kind in kinds(MacrorouteError) if kind.__module__.startswith("macroroute.")]
    assert len(ours) > 4
    assert [arrived(kind("why")) for kind in ours] == ours


@pytest.mark.parametrize("base", [InputError, LimitError, MachineError])
def test_any_other_arrives_as_its_base(base):
    assert arrived(type("Special", (base,), {})("why")) is base


@pytest.mark.lab
def test_a_passed_budget_is_a_limit_and_a_bad_argument_is_bad_input(cli):
    with Lab(macroroute.generate("paper-4x4")) as lab:
        with pytest.raises(LimitError, match="passed 3 waves"):
            lab.connect("0.0", "3.3", max_waves=3)
        cli("lab", "connect", "0.0", "3.3", "--max-waves", 3, "--name", lab.name, code=3)
        with pytest.raises(InputError, match="fail: bad srlg: Expected `int"):
            lab.fail(srlg=[1, 2])
