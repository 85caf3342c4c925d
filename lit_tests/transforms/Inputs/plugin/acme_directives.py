"""A plug-in for the directives of the namespace `acme`."""

from xdsl.rewriter import InsertPoint, Rewriter


def handle(op, name, text):
    if name == "acme.echo":
        Rewriter.insert_op([op.clone() for _ in range(int(text))], InsertPoint.after(op))
    elif name == "acme.drop":
        Rewriter.erase_op(op)
    else:
        raise LookupError(name)
