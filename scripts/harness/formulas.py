"""What the GPR paper expects of independent uniform columns.

Han, Wang, Li and Gao (2022), Efficient computation of G-Skyline groups on massive data.
"""

import math

PAGE_BYTES = 4096
EULER_MASCHERONI = 0.5772156649


def scan_depth(rows: int, width: int, criteria: int, k: int) -> float:
    """The rows read from the presorted table before the scan can stop."""
    return width * math.pow(k, 1 / criteria) * math.pow(rows, 1 - 1 / criteria)


def candidates(rows: int, criteria: int, k: int) -> float:
    """The size of the first k layers, which bounds the number of candidates."""
    total = 0.0
    for _ in range(k):
        logarithm = math.log(max(rows - total, 1)) + EULER_MASCHERONI
        total += logarithm ** (criteria - 1) / math.factorial(criteria - 1)
    return total
