namespace Phynn.Equations;

/// <summary>
/// An expression as it was typed. Runs of operators are lists, not nested pairs, so the tree is only as deep as its
/// brackets and it is safe to recurse over it.
/// </summary>
internal abstract record Syntax(int Offset)
{
    /// <summary>"r", if this is no more than r, r(t) or r[n].</summary>
    public string? PresentName => this switch
    {
        NameSyntax name => name.Name,
        CallSyntax { Name: [not ('|' or '.'), ..], Arguments: [NameSyntax { Name: "t" or "n" }] } call => call.Name,
        _ => null,
    };

    /// <summary>The names that the expression mentions, functions included.</summary>
    public IEnumerable<string> Names() => this switch
    {
        NameSyntax name => [name.Name],
        CallSyntax call => call.Arguments.SelectMany(argument => argument.Names()).Prepend(call.Name),
        ChainSyntax chain => chain.Links.SelectMany(link => link.Operand.Names()).Concat(chain.First.Names()),
        SignedSyntax signed => signed.Operand.Names(),
        _ => [],
    };

    /// <summary>Adds the derivatives of the present that the expression mentions, such as x'', from the left.</summary>
    public void FindDerivatives(List<string> found)
    {
        if (PresentName is [.., '\''] derivative)
        {
            found.Add(derivative);
        }

        IEnumerable<Syntax> parts = this switch
        {
            CallSyntax call => call.Arguments,
            ChainSyntax chain => chain.Links.Select(link => link.Operand).Prepend(chain.First),
            SignedSyntax signed => [signed.Operand],
            _ => [],
        };
        foreach (var part in parts)
        {
            part.FindDerivatives(found);
        }
    }
}

internal sealed record NumberSyntax(int Offset, double Value) : Syntax(Offset);

/// <summary>A name, with any primes: x, x' or x''.</summary>
internal sealed record NameSyntax(int Offset, string Name) : Syntax(Offset);

/// <summary>A name straight after a number, as in "15.9 us".</summary>
internal sealed record UnitSyntax(int Offset, string Name) : Syntax(Offset);

/// <summary>
/// A function of its arguments, or a signal at a time: f(x), r(t − τ) or r[n − 1]. |z|, z.re and z.im are calls of "|",
/// ".re" and ".im", which no name of the user's can hide.
/// </summary>
internal sealed record CallSyntax(int Offset, string Name, bool Square, IReadOnlyList<Syntax> Arguments)
    : Syntax(Offset);

internal sealed record SignedSyntax(int Offset, Syntax Operand) : Syntax(Offset);

/// <summary>An operator, one of + - * / @ ^, with the operand on its right.</summary>
internal sealed record Link(int Offset, char Operator, Syntax Operand)
{
    /// <summary>Whether an exponent has a minus sign of its own, outside any brackets.</summary>
    public bool Negated { get; init; }
}

/// <summary>A sum, a product or a tower of powers.</summary>
internal sealed record ChainSyntax(Syntax First, IReadOnlyList<Link> Links) : Syntax(First.Offset);

/// <summary>A parsed expression with the text that its offsets point into.</summary>
internal sealed record Formula(SourceText Source, Syntax Syntax)
{
    public Spot Spot => new(Source, Syntax.Offset);
}
