"""Lengths and counts, as status lines and captions give them."""


def duration(ms: float) -> str:
    if ms < 59_995:
        return f"{round(ms / 1000, 2):g} s"
    minutes, seconds = divmod(round(ms / 1000), 60)
    return f"{minutes} min" + f" {seconds} s" * bool(seconds)


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}" + "s" * (count != 1)
