"""Models as others write them: Antimony, a paper's equations and SBML, read and written."""
