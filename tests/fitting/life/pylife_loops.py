"""pyLife's closed loops in the second pass of a history. Runs in the readers' environment."""

import json
import sys

import numpy as np

if __name__ == "__main__":
    from pylife.materiallaws.notch_approximation_law import ExtendedNeuber
    from pylife.stress.rainflow.fkm_nonlinear import FKMNonlinearDetector
    from pylife.stress.rainflow.recorders import FKMNonlinearRecorder

    constants, loads = json.load(sys.stdin)
    # With no plastic collapse, the FKM form is Neuber's own.
    law, recorder = ExtendedNeuber(*constants, K_p=1000.0), FKMNonlinearRecorder()
    detector = FKMNonlinearDetector(recorder, law, binner=None)
    detector.process_hcm_first(np.array(loads)).process_hcm_second(np.array(loads))
    loops = recorder.collective.query("run_index == 2")
    print(json.dumps(loops[["S_a", "S_m", "epsilon_a", "epsilon_m"]].to_numpy(float).tolist()))
