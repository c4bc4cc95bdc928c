"""The paper's predictors, which keep their counts in a suffix tree."""
