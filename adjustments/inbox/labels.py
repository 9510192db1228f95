"""What terms are called on the inbox's pages."""

from adjustments.engine.text import Text, formula

MISSING = {
    "new": Text("the number of new shares"),
    "old": Text("the number of old shares"),
    "held": Text("the number of shares held"),
    "amount": Text("the special amount per share"),
    "cash": Text("the cash per share"),
    "subscription_price": Text("the subscription price"),
    "securities": Text("the securities received"),
    "into": Text("the new symbol"),
    "effective_date": Text("the effective date"),
    "special": Text("whether the payment is special"),
    "default_option": Text("which option is the default"),
    "other_pages": Text("the message's other pages"),
    "unread": Text("a look at what the message states beyond the terms found"),
    "decision": Text("a decision on whether the event adjusts contracts"),
    "symbols": Text("a symbol for each new security"),
    "underlying": Text("which listing of the security is meant"),
}
_TERMS = {
    "effective_date": Text("Effective date"),
    "event.kind": Text("Event"),
    "event.new": Text("New shares"),
    "event.old": Text("Old shares"),
    "event.held": Text("Shares held"),
    "event.amount": Text("Special amount per share"),
    "event.declared": Text("Amount declared per share"),
    "event.ordinary": Text("Ordinary dividend"),
    "event.cash": Text("Cash per share"),
    "event.currency": Text("Currency"),
    "event.subscription_price": Text("Subscription price"),
    "event.into": Text("New symbol"),
    "event.security": Text("Symbol of the rights"),
    "event.rights_per_share": Text("Rights per share"),
    "event.cum_price": Text("Cum price"),
}


def label_of(path: str) -> Text:
    if path.startswith("event.securities."):
        return Text("%(symbol)s per share", symbol=path.removeprefix("event.securities."))
    if path.startswith("securities."):
        symbol, _, scheme = path.removeprefix("securities.").rpartition(".")
        return formula("%(symbol)s, %(scheme)s", symbol=symbol, scheme=scheme.upper())
    return _TERMS.get(path) or formula("%(path)s", path=path.removeprefix("event."))
