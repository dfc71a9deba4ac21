import meep as mp
import pytest

import fdtd_hooks
import tdnf


def test_a_steady_state_per_unit_excitation_is_put_in_si_by_its_monitor_only(tmp_path):
    source = mp.Source(mp.ContinuousSource(0.7), mp.Ez, center=(0.1, 0.2))
    sim = mp.Simulation((4, 4, 0), 20, boundary_layers=[mp.PML(1)], sources=[source])
    natural, si = (
        fdtd_hooks.add_huygens_box(sim, (0, 0, 0), (1, 1, 0), length_unit=unit) for unit in (None, 0.1)
    )
    sim.run(natural.step, si.step, until=40)

    assert si.result().description.endswith("at 2.09855 GHz")
    tdnf.save(natural.result().per_unit_excitation(), tmp_path / "unit.h5")
    with pytest.raises(tdnf.TdnfError, match="give length_unit to the monitor"):
        tdnf.save(tdnf.load(tmp_path / "unit.h5"), tmp_path / "unit.csv", length_unit=0.1)
