"""Monte Carlo campaigns: from declared uncertainties to vehicles, cases and the simulator's runs."""
