from adjustments.engine import calculate


def listed(symbol="ABC", multiplier="100", prices=("10",), **more):
    return {"symbol": symbol, "multiplier": multiplier, "prices": list(prices), **more}


def answer(rulebook, event, *classes, **more):
    document = {"rulebook": rulebook, "underlying": "ABC", "currency": "CAD", "event": event}
    return calculate(document | {"classes": list(classes or [listed()])} | more)


def only(rulebook, event, *classes, **more):
    result = answer(rulebook, event, *classes, **more)
    assert "error" not in result, result
    (one,) = result["classes"]
    return one


def split(new, old, **more):
    return {"kind": "split", "new": str(new), "old": str(old), **more}


def cash(amount, **more):
    return {"kind": "cash_distribution", "amount": amount, **more}
