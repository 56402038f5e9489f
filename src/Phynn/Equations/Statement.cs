namespace Phynn.Equations;

internal enum StatementKind
{
    /// <summary>name = …</summary>
    Definition,

    /// <summary>dr/dt = …</summary>
    Rate,

    /// <summary>r[n+1] = …</summary>
    Map,
}

/// <summary>One equation or definition.</summary>
internal sealed record Statement(StatementKind Kind, string Name, Spot Spot, Formula Right)
{
    /// <summary>Splits the equations at lines and semicolons. A line with no '=' continues the one above.</summary>
    public static List<Statement> ParseAll(SourceText source)
    {
        ExpressionText.CheckLength(source);
        var text = WithoutComments(source.Text);
        var starts = new List<int>();
        var offset = 0;
        foreach (var line in text.Split('\n', ';'))
        {
            if (line.Contains('=') || (starts.Count == 0 && !string.IsNullOrWhiteSpace(line)))
            {
                starts.Add(offset);
            }

            offset += line.Length + 1;
        }

        text = text.Replace(';', ' ');
        var statements = new List<Statement>();
        for (var i = 0; i < starts.Count; i++)
        {
            var end = i + 1 < starts.Count ? starts[i + 1] : text.Length;
            statements.Add(Parse(new SourceText(text[starts[i]..end], new Spot(source, starts[i]).Place)));
        }

        return statements;
    }

    // Comments, and backslashes at the ends of lines, become spaces so that columns stay true.
    private static string WithoutComments(string text) => string.Join('\n', text.Split('\n').Select(line =>
        (line.IndexOf('#') is >= 0 and var hash ? line[..hash] : line).TrimEnd().TrimEnd('\\').PadRight(line.Length)));

    private static Statement Parse(SourceText source)
    {
        var spot = new Spot(source, source.Text.Length - source.Text.TrimStart().Length);
        var equals = source.Text.IndexOf('=');
        if (equals < 0 || equals == spot.Offset || source.Text.AsSpan(0, equals).Contains('\''))
        {
            throw NotAnEquation(spot);
        }

        var left = ExpressionText.Parse(source, 0, equals).Syntax;
        var right = ExpressionText.Parse(source, equals + 1, source.Text.Length);
        return left switch
        {
            NameSyntax name => new Statement(StatementKind.Definition, name.Name, spot, right),
            CallSyntax { Arguments: [NameSyntax { Name: "t" or "n" }] } call =>
                new Statement(StatementKind.Definition, call.Name, spot, right),
            CallSyntax { Arguments: [ChainSyntax { First: NameSyntax { Name: "n" }, Links: [var link] }] } call
                when link is { Operator: '+', Operand: NumberSyntax { Value: 1 } } =>
                new Statement(StatementKind.Map, call.Name, spot, right),
            ChainSyntax { Links: [.., { Operator: '/', Operand: NameSyntax { Name: "dt" } }] } chain =>
                Rate(chain, spot, right),
            _ => throw NotAnEquation(spot),
        };
    }

    // "dr/dt", or "tau*dr/dt" as papers write it, whose factor then divides the right side.
    private static Statement Rate(ChainSyntax left, Spot spot, Formula right)
    {
        var hasFactor = left.Links.Count > 1;
        var differential = (hasFactor ? left.Links[^2].Operand : left.First) switch
        {
            NameSyntax name => name.Name,
            CallSyntax { Arguments: [NameSyntax { Name: "t" }] } call => call.Name,
            _ => "",
        };
        if (!differential.StartsWith('d') || !ExpressionText.IsName(differential[1..])
            || (hasFactor && left.Links[^2].Operator != '*'))
        {
            throw NotAnEquation(spot);
        }

        if (hasFactor)
        {
            var factor = new ChainSyntax(left.First, [.. left.Links.SkipLast(2)]);
            right = right with { Syntax = new ChainSyntax(right.Syntax, [new Link(left.Offset, '/', factor)]) };
        }

        return new Statement(StatementKind.Rate, differential[1..], spot, right);
    }

    private static InputException NotAnEquation(Spot spot) => spot.Error(
        "this is not an equation. Write 'dr/dt = ...', 'r[n+1] = ...' or 'name = ...', "
        + "and a second-order equation as two of the first order.");
}
