"""The results that the paper prints, for comparison with ours."""

from __future__ import annotations

CITATION = (
    "Luong Van Hieu and Do Trung Kien, “Optimal provisioning of optical networks with asymmetric "
    "nodes”, HNUE Journal of Science, Natural Sciences 65(10), 36–48, 2020, "
    "DOI 10.18173/2354-1059.2020-0046"
)

EXTRA_CONNECTION_GAIN = 0.096
"""What the extra connections of Figure 3 add to `an`, on average (section 2.4.4)."""

# By (table, problem), for SD_0 to SD_10. Table 4 is headed NSFNET, but its figures are USANET's.
_LP = {
    (1, "an"): "346 494.3 597.4 676.8 739.6 794.2 839.9 888.2 903 918.9 933",
    (1, "oas"): "346 548 681.3 766.8 833.7 884.3 924 967 1008 1048.6 1084.9",
    (1, "full"): "346 548 681.5 767.8 835.7 889.4 932.1 965.7 1008 1048.9 1085.5",
    (2, "an"): "346 695.6 1043 1413 1793 2165 2516.2 2866.8 3185.7 3586.8 3949.3",
    (2, "oas"): "346 696 1043 1413 1797 2191 2541 2880 3229 3611 3973",
    (3, "an"): "856.9 1468 1863.4 2260.3 2507.4 2740.3 2930.5 3124.3 3271.1 3456.6 3598.3",
    (3, "oas"): "1049 2007.8 2541.6 3023.1 3412.2 3688 3918.8 4116.3 4280.5 4498.6 4638.2",
    (3, "full"): "1049 2018.9 2569 3056 3424.3 3708 3947 4139 4332 4557 4701",
    (4, "an"): "995.6 1972 2831 3609 4407 5281 6088 6873 7642 8478 9263",
    (4, "oas"): "1049 2168 3054 3879 4727 5560 6388 7206 8025.2 8875 9677.6",
}
_ILP = {
    (1, "an"): "331 477 569 661 731 781 821 872 902 917 933",
    (1, "oas"): "335 527 657 748 803 865 913 923 998 1034 1063",
    (1, "full"): "339 527 658 751 805 867 917 923 998 1033 1075",
    (2, "an"): "330 676 994 1363 1714 2076 2443 2762 3124 3516 3878",
    (2, "oas"): "338 692 1038 1413 1783 2191 2538 2880 3225 3607 3965",
    (3, "an"): "816 1412 1758 2209 2393 2642 2793 3058 3131 3384 3497",
    (3, "oas"): "1036 1911 2423 2913 3257 3517 3746 3964 4077 4286 4491",
    (3, "full"): "1049 1923 2455 2943 3271 3537 3757 4052 4186 4367 4628",
    (4, "an"): "983 1939 2804 3583 4351 5252 6056 6831 7604 8417 9216",
    (4, "oas"): "1049 2108 2948 3702 4623 5413 6188 7013 7849 8726 9529",
}


def gap(table: int, problem: str, level: int) -> float:
    """Return the paper's accuracy, (LP - ILP) / LP."""
    return 1 - int(_ILP[table, problem].split()[level]) / float(_LP[table, problem].split()[level])


def gain(table: int, problem: str, level: int, base: str = "an") -> float:
    """Return how much more the problem accepts than the base, as a share of the base."""
    return int(_ILP[table, problem].split()[level]) / int(_ILP[table, base].split()[level]) - 1
