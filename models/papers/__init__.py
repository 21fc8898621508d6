"""The five papers, in the order in which they are shown."""

from models.papers import education, fractional, rehabilitation, relapse, saturation

PAPERS = {
    module.PAPER.id: module.PAPER
    for module in (saturation, education, fractional, rehabilitation, relapse)
}
