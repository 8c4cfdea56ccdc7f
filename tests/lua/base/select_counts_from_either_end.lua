print(select(2, "a", "b", "c")) --> b	c
print(select(-1, "a", "b", "c")) --> c
print(select("#", nil, nil)) --> 2
print(select("#", select(9, "a"))) --> 0
