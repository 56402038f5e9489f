namespace Phynn.Equations;

internal enum StatementKind
{
    /// <summary>name = …</summary>
    Definition,

    /// <summary>Anything with a derivative in it, such as dr/dt = … or m*x'' + k*x = …</summary>
    Rate,

    /// <summary>r[n+1] = …</summary>
    Map,
}

/// <summary>One equation or definition, with the name that it defines or the state that it moves.</summary>
internal sealed record Statement(StatementKind Kind, string Name, Spot Spot, Formula Left, Formula Right)
{
    /// <summary>That of the state's highest derivative.</summary>
    public int Order { get; init; } = 1;

    public string Highest => Name + new string('\'', Order);

    /// <summary>Splits the equations at lines and semicolons. A line with no '=' continues the one above.</summary>
    /// <param name="source">The equations.</param>
    /// <param name="variables">The names of the parameters and controls.</param>
    public static List<Statement> ParseAll(SourceText source, HashSet<string> variables)
    {
        ExpressionText.CheckLength(source);

        // On the left, dr/dt is a derivative whatever the file declares.
        var lefts = Split(source).ConvertAll(text => ParseLeft(text, name => name != "dt" && variables.Contains(name)));
        var names = new HashSet<string>(variables);
        names.UnionWith(lefts.SelectMany(left => left.Syntax.Names()).Select(name => name.TrimEnd('\'')));
        return StateMatching.Assign(lefts.ConvertAll(left => Parse(left, names.Contains)), variables);
    }

    public static InputException NotAnEquation(Spot spot) => spot.Error(
        "this is not an equation that can be stepped. Write 'dr/dt = ...', 'r[n+1] = ...' or 'name = ...'. "
        + "Solve an equation with no derivative for one name, and give starting values under [states].");

    private static List<SourceText> Split(SourceText source)
    {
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
        var statements = new List<SourceText>();
        for (var i = 0; i < starts.Count; i++)
        {
            var end = i + 1 < starts.Count ? starts[i + 1] : text.Length;
            statements.Add(new SourceText(text[starts[i]..end], new Spot(source, starts[i]).Place));
        }

        return statements;
    }

    // Comments, and backslashes at the ends of lines, become spaces so that columns stay true.
    private static string WithoutComments(string text) => string.Join('\n', text.Split('\n').Select(line =>
        (line.IndexOf('#') is >= 0 and var hash ? line[..hash] : line).TrimEnd().TrimEnd('\\').PadRight(line.Length)));

    private static Spot Start(SourceText source) => new(source, source.Text.Length - source.Text.TrimStart().Length);

    private static Formula ParseLeft(SourceText source, Func<string, bool> declares) =>
        source.Text.IndexOf('=') is var equals && equals > Start(source).Offset
            ? ExpressionText.Parse(source, 0, equals, declares)
            : throw NotAnEquation(Start(source));

    // What is a definition or a rate by its left side may yet prove otherwise: see StateMatching.
    private static Statement Parse(Formula left, Func<string, bool> declares)
    {
        var source = left.Source;
        var right = ExpressionText.Parse(source, source.Text.IndexOf('=') + 1, source.Text.Length, declares);
        var (kind, name) = left.Syntax switch
        {
            { PresentName: [.., not '\''] plain } => (StatementKind.Definition, plain),
            CallSyntax { Arguments: [ChainSyntax { First: NameSyntax { Name: "n" }, Links: [var link] }] } call
                when link is { Operator: '+', Operand: NumberSyntax { Value: 1 } } => (StatementKind.Map, call.Name),
            _ => (StatementKind.Rate, ""),
        };
        return new Statement(kind, name, Start(source), left, right);
    }
}
