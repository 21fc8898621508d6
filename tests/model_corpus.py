"""Made-up models in Antimony, in the manners of published ones, and libRoadRunner's runs."""

import numpy as np

_EPIDEMIC = """
    compartment country = 1
    species S in country, I in country, R in country
    Infection: S + I => 2 I; country*beta*S*I/1000
    Recovery: I => R; country*g*I
    S = 990; I = 10; R = 0; beta = 0.4; g = 0.1
"""

CORPUS = {
    "annotated": f"""
        model *annotated(){_EPIDEMIC}
        unit day = 86400 second; unit per_day = 1/(86400 second); g has per_day
        S is "At risk; #1"; Infection is "Starting use"; S.sboTerm = 247
        S identity "urn:example:one", "urn:example:two"
        model notes ```A -> B; x = 1

        # not a comment```
        model.layout = on; g.mean = 0.1
        model creator1.givenName "A"
        end
        annotated is "An annotated model"
    """,
    "functions": """
        function saturating(v, k, x)
          v*x/(k + x)
        end
        function doubled(x, k)
          2*saturating(1, x, k)
        end
        S => I; b*S*saturating(1, 50, I)
        I => R; doubled(30, I) + log(2, 1 + I)/100 + root(3, 1 + R)/100 + pow(I, 0.5)/100
        R => S; R*exponentiale^(-2)*log10(3)*abs(-0.1)
        S = 200; I = 3; R = 0; b = 0.2
    """,
    "volumes": """
        compartment town = 2.5, ward = 0.5
        species S in town, I in town, H in ward, Idle in ward
        substanceOnly species D in ward
        S + I => 2 I; town*0.01*S*I
        I => H; town*0.1*I
        H => D; 0.05*H
        S = 100/town; I = 1; H = 0; D = 2*ward; Idle = 4
    """,
    "initial assignments": """
        species S, E, I, R
        S => E; beta*S*I/Metabolite_0
        E => I; ModelValue_1*E
        I => R; g*I
        N = 5000; I0 = 4; S = N - E - I; E = 3*I0; I = I0; R = 0
        beta = R0*g; R0 = 2.5; g = 1/T; T = 6; ModelValue_1 = sigma; sigma = 0.3
        Metabolite_0 = total; total := S + E + I + R
    """,
    "boundary species": """
        species $Source, $Total, S, I, $Sink
        $Source => S; 0.02*Source
        S => I; 0.5*S*I/Total
        I => $Sink; 0.2*I
        Total := S + I
        Source = 300; S = 100; I = 1; Sink = 0
    """,
    "stoichiometry": """
        J1: S + I => E + I + Cases; 0.002*S*I
        J2: E => 0.7 I + 0.3 A; 0.3*E
        J3: 2 A => R; 0.001*A^2
        J4: I => n V; 0.2*I
        J5: V -> R; 0.3*V - 0.01*R
        => Count; J1 + J4
        S = 300; I = 2; E = 0; A = 0; R = 0; V = 0; Cases = 0; Count = 0; n = 3
    """,
    "rate rules": """
        species S, I, R
        S' = mu*N - (1 - u)*b*S*(I + 0.1*R)/N - mu*S
        I' = (1 - u)*b*S*(I + 0.1*R)/N - (g + mu)*I
        R' = g*I - mu*R
        u' = 0.01*(0.8 - u)
        N := S + I + R
        S = 900; I = 5; R = 0; u = 0; mu = 0.01; b = 0.5; g = 0.1
    """,
    "piecewise": """
        S => I; beta*S*I/1000
        I => R; max(0.05, min(0.2, time/200))*I
        R => S; 0.02*R*(1 + sin(2*pi*season))
        beta := piecewise(0.5, time < t1, 0.1*exp(-(time - t1)/30), t1 <= time < 40, 0.3)
        season := time/20
        t1 = 12.5; S = 990; I = 10; R = 0
    """,
    "weekly": f"""{_EPIDEMIC}
        I => R; piecewise(0.1, 2*time % 14 < 3, 0.01, 2*time % 14 >= 3)*I
    """,
    "events on parameters": f"""{_EPIDEMIC}
        first = beta; on = 7.3; off = 31.1; strict = 1; lax = 0
        at time > on && strict == 1: beta = first/4, g = 0.12
        at time > 12.2 && lax == 1: beta = 9
        at off <= time && time < 90: beta = first
        at time >= 0: g = 5
    """,
    "events that build on each other": f"""{_EPIDEMIC}
        week := time/7; lag = 2.2
        at time >= 0, t0 = false: beta = 0.5
        at week > 1.1: beta = beta/2
        at time - lag > 20: beta = beta*3, g = beta/2
        at 3.3 after time > 30: g = 0.2
    """,
    "events on compartments": f"""{_EPIDEMIC}
        share = 0.4; day = 9.7; peak = 0
        at time >= day: S = S*(1 - share), R = R + S*share, beta = 0.3
        at time > 20: I = I + 50*beta, peak = I
        R => S; 0.0001*peak*R
    """,
    "switchboard": """
        species S, I, R
        S => I; b*S*I/N
        I => R; 0.1*I
        in_east = 0; in_west = 1; b_east = 0.3; b_west = 0.45; t_east = 10; t_west = 15.5
        b := in_east*b_east + in_west*b_west
        N := in_east*1e6 + in_west*2e6
        threshold := in_east*t_east + in_west*t_west
        ModelValue_3 = threshold; ModelValue_4 = N; ModelValue_5 = b
        at time > ModelValue_3 && in_east == 1: b_east = 0.05
        at time > ModelValue_3 && in_west == 1: b_west = ModelValue_5/5
        S = ModelValue_4 - I; I = 500; R = 0
    """,
}
TIMES = tuple(np.linspace(0, 60, 13))


def through_antimony(text):
    """The text as Antimony's library writes it back from SBML, and that SBML."""
    import antimony

    antimony.clearPreviousLoads()
    assert antimony.loadAntimonyString(text) >= 0, antimony.getLastError()
    sbml = antimony.getSBMLString(antimony.getMainModuleName())
    assert antimony.loadSBMLString(sbml) >= 0, antimony.getLastError()
    return antimony.getAntimonyString(antimony.getMainModuleName()), sbml


def roadrunner_states(sbml, names, times=TIMES):
    """Each name's value as the model's formulas see it: a concentration, or else an amount."""
    import libsbml
    import roadrunner

    document = libsbml.readSBMLFromString(sbml)
    species = document.getModel().getListOfSpecies()
    diluted = {each.getId() for each in species if not each.getHasOnlySubstanceUnits()}
    runner = roadrunner.RoadRunner(sbml)
    runner.integrator.relative_tolerance = 1e-10
    runner.integrator.absolute_tolerance = 1e-14
    runner.timeCourseSelections = [f"[{name}]" if name in diluted else name for name in names]
    return np.array(runner.simulate(times=list(times)))
