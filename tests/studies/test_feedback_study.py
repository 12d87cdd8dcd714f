from twin.protocols.feedback.pairs import Pair
from twin.studies.feedback import page
from twin.studies.feedback.group import Findings


def test_the_page_and_rows_keep_the_two_analyses_apart():
    def group(*accuracies):
        return [[Pair(("a", "b"), accuracy, 600, 130)] for accuracy in accuracies]

    found = Findings(group(0.9, 0.7, 0.5), group(0.5, 0.5, 0.53), 117, 32)
    text = page.page(found, 42.0, "twin study feedback")
    assert "| Mean accuracy of those | 0.773 | 0.800 |  |" in text and "42 pictures" in text
    assert [row.values for row in page.rows(found)] == [[1, 1, 0], [0.9, 0.7]]
