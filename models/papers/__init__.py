"""The five papers in the order in which they are shown, then the worked example."""

from models.papers import education, fractional, opioids, rehabilitation, relapse, saturation

PAPERS = {
    module.PAPER.id: module.PAPER
    for module in (saturation, education, fractional, rehabilitation, relapse, opioids)
}
