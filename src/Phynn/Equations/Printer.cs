namespace Phynn.Equations;

/// <summary>Writes an expression in the equation language, with no more brackets than it needs.</summary>
internal static class Printer
{
    /// <summary>
    /// Shared parts are written out at each use, which can grow exponentially, so the text is cut here.
    /// </summary>
    public const int LongestText = 1000;

    private enum Level
    {
        Sum,
        Product,
        Signed,
        Power,
        Atom,
    }

    /// <param name="node">The expression.</param>
    /// <param name="isMap">Whether to write r[n - 1] rather than r(t - 1).</param>
    /// <param name="delayText">How to write a delay. Left out: as a number.</param>
    /// <param name="number">How to write a number. Left out: to six digits.</param>
    /// <param name="names">Parts that go by a name, and are not written out.</param>
    public static string Print(
        Node node,
        bool isMap = false,
        Func<double, string>? delayText = null,
        Func<double, string>? number = null,
        IReadOnlyDictionary<Node, string>? names = null)
    {
        var printed = new Dictionary<Node, Phrase>();
        foreach (var part in Node.InOrder([node]))
        {
            var phrase = part.Op switch
            {
                _ when part != node && names?.GetValueOrDefault(part) is { } name => new(name, Level.Atom),
                Op.Leaf => new(Name(part.Symbol!, isMap, delayText ?? Units.Format), Level.Atom),
                Op.Constant => new((number ?? Units.Format)(part.Value), part.Value < 0 ? Level.Signed : Level.Atom),
                _ => Print(part, [.. part.Arguments.Select(argument => printed[argument])]),
            };
            printed[part] = phrase.Text.Length > LongestText
                ? phrase with { Text = phrase.Text[..(LongestText - 1)] + "…" }
                : phrase;
        }

        return printed[node].Text;
    }

    private static string Name(Symbol symbol, bool isMap, Func<double, string> delayText) => symbol switch
    {
        StateSymbol { Delay: > 0 } past when isMap => $"{past.Name}[n - {delayText(past.Delay)}]",
        StateSymbol { Delay: > 0 } past => $"{past.Name}(t - {delayText(past.Delay)})",
        TimeSymbol when isMap => "n",
        _ => symbol.Name,
    };

    private static Phrase Print(Node node, Phrase[] x) => node.Op switch
    {
        Op.Add when x[1].Text[0] == '-' => new($"{x[0].Text} - {x[1].Text[1..]}", Level.Sum),
        Op.Add => new($"{x[0].Text} + {x[1].Text}", Level.Sum),
        Op.Subtract when x[1].Text[0] == '-' && x[1].Level > Level.Sum =>
            new($"{x[0].Text} + {x[1].Text[1..]}", Level.Sum),
        Op.Subtract => new($"{x[0].Text} - {x[1].Within(Level.Product)}", Level.Sum),
        Op.Multiply when node[0] == node[1] => new($"{x[0].Within(Level.Atom)}^2", Level.Power),
        Op.Multiply => new($"{x[0].Within(Level.Product)}*{x[1].AsFactor(node[1])}", Level.Product),
        Op.Divide => new($"{x[0].Within(Level.Product)}/{x[1].Within(Level.Power)}", Level.Product),
        Op.Negate when x[0].Text[0] == '-' => new($"-({x[0].Text})", Level.Signed),
        Op.Negate => new($"-{x[0].Within(Level.Product)}", x[0].Level == Level.Product ? Level.Product : Level.Signed),
        Op.Power => new($"{x[0].Within(Level.Atom)}^{x[1].Within(Level.Signed)}", Level.Power),
        Op.Product => new($"{x[0].Text} @ {x[1].Within(Level.Power)}", Level.Product),
        Op.TransposedProduct => new($"{x[1].Within(Level.Power)} @ {x[0].Text}", Level.Product),
        Op.Roll or Op.Shift => new($"{(node.Op == Op.Roll ? "roll" : "shift")}({x[0].Text}, {x[1].Text})", Level.Atom),
        Op.Expm1 => new($"exp({x[0].Text}) - 1", Level.Sum),
        Op.Bernoulli => new($"{x[0].Within(Level.Product)}/(exp({x[0].Text}) - 1)", Level.Product),
        Op.Sinc => new($"sin({x[0].Text})/{x[0].Within(Level.Power)}", Level.Product),
        Op.IfLess => new($"({x[2].Text} if {x[0].Text} < {x[1].Text} else {x[3].Text})", Level.Atom),
        _ => new($"{node.Op.ToString().ToLowerInvariant()}({string.Join(", ", x.Select(a => a.Text))})", Level.Atom),
    };

    private sealed record Phrase(string Text, Level Level)
    {
        public string Within(Level least) => Level >= least ? Text : $"({Text})";

        // a*(b*c) needs no brackets, but a*(W @ r) and a*(-b) keep theirs.
        public string AsFactor(Node node) =>
            node.Op is Op.Multiply or Op.Divide && Text[0] != '-' && !Text.Contains('@') ? Text : Within(Level.Power);
    }
}
