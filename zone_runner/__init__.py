"""From a scenario to the times at which its criteria are met."""
