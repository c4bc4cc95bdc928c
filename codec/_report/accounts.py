"""How several columns were read, without saying the same of each."""

from collections.abc import Mapping


def read_as(accounts: Mapping[str, object]) -> list[str]:
    """What all the named `accounts` share in one line, and then whatever is special to one."""
    facts = {
        name: [fact for fact in str(account).split(", ") if not fact.endswith(f" {name!r}")]
        for name, account in accounts.items()
    }
    first, *others = facts.values()
    shared = [fact for fact in first if all(fact in theirs for theirs in others)]
    own = {name: [fact for fact in its if fact not in shared] for name, its in facts.items()}
    lines = [f"read as {', '.join(shared)}"] if shared else []
    return lines + [f"{name}: {', '.join(its)}" for name, its in own.items() if its]
