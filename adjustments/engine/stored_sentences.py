"""Sentences that only earlier releases have stored. Naming them keeps their French."""

from adjustments.engine.text import Text

SENTENCES = (
    Text("%(total)s %(security)s = %(whole)s in whole shares, and a fraction of %(rest)s"),
    Text("Cash in lieu of %(security)s: %(fraction)s × %(price)s = %(cash)s, to the cent"),
    Text(
        "Cash per old share = (1 − share weight × proration) × cash price = (1 − %(w)s × "
        "%(p)s) × %(c)s = %(result)s"
    ),
    Text("Cash: %(held)s × %(each)s = %(total)s, to the cent %(rounded)s"),
    Text(
        "Equalisation per contract = settlement price × (%(lot)s × %(r)s − %(old)s) = "
        "settlement price × %(shares)s, paid by longs to shorts"
    ),
    Text(
        "Equalisation per contract = settlement price × (%(old)s − %(lot)s × %(r)s) = "
        "settlement price × %(shares)s, paid by shorts to longs"
    ),
    Text("Lot size: %(old)s ÷ %(r)s = %(new)s"),
    Text("Multiplier: %(old)s × %(r)s = %(new)s"),
    Text(
        "Shares per old share = share weight × proration × share ratio = %(w)s × %(p)s × "
        "%(x)s = %(result)s %(security)s"
    ),
    Text("This is the rulebook's method for the event."),
    Text("Value of the entitlement per share, E = (%(discount)s) ÷ (%(held)s ÷ %(new)s + 1)"),
    Text(
        "%(symbol)s looks adjusted. Held series that are what this event makes of an earlier"
        " one: %(n)s of %(all)s. Open interest has gone from %(old)s to %(new)s, for example."
    ),
    Text(
        "%(symbol)s does not look adjusted. Held series that are what this event makes of an"
        " earlier one: %(n)s of %(all)s. If the book never had the old strikes, it cannot tell."
    ),
)
