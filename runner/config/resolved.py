"""The config that was really run, after profile and flags, as plain data for a result file."""

from typing import Any

from .plan import Plan


def resolved(plan: Plan) -> dict[str, Any]:
    config, options = plan.config, plan.options
    plain = config.model_dump(
        mode="json", by_alias=True, exclude_unset=True, exclude={"profiles"}, warnings=False
    )
    flags = options.model_dump(mode="json", exclude_defaults=True)
    return plain | {
        "name": plan.name,
        "budget": plain.get("budget", {}) | options.limits,
        "trials": options.trials or config.trials,
        "seed": config.seed,
        "flags": flags,
    }
