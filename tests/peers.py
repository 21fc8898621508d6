"""The same scenarios in independent libraries."""

import numpy as np

from models.formats.sbml_export import to_sbml


def pycaputo_solution(scenario, method, steps, grading):
    from pycaputo.controller import GivenStepController
    from pycaputo.derivatives import CaputoDerivative
    from pycaputo.events import StepCompleted
    from pycaputo.fode import caputo
    from pycaputo.stepping import evolve

    rhs = scenario.model.system.rhs().bind(scenario.values)
    jacobian = scenario.model.system.jacobian().bind(scenario.values)
    size = len(scenario.start)
    widths = np.diff(scenario.t_end * np.linspace(0, 1, steps + 1) ** grading)
    control = GivenStepController(tstart=0, tfinal=scenario.t_end, nsteps=steps, timesteps=widths)
    extra = {"source_jac": lambda t, y: np.reshape(jacobian(y), (size, size))}
    stepper = getattr(caputo, method)(
        ds=(CaputoDerivative(scenario.order),) * size,
        control=control,
        source=lambda t, y: np.array(rhs(y)),
        y0=(np.array(scenario.start),),
        **({"corrector_iterations": 1} if "PECE" in method else extra),
    )
    events = [e for e in evolve(stepper, dtinit=widths[0]) if isinstance(e, StepCompleted)]
    return np.array([e.t for e in events]), np.array([e.y for e in events])


def roadrunner_for(scenario, tolerance=1e-10):
    import roadrunner

    runner = roadrunner.RoadRunner(to_sbml(scenario).decode())
    runner.integrator.relative_tolerance = tolerance
    runner.integrator.absolute_tolerance = 1e-16
    runner.timeCourseSelections = list(scenario.model.compartment_names)
    return runner
