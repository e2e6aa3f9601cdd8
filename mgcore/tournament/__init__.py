"""The comparison of all optimizers on all the papers' problems, at equal budgets."""
