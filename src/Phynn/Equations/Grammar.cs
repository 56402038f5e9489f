using System.Globalization;
using Pidgin;
using static Pidgin.Parser;
using Text = Pidgin.Parser<char>;

namespace Phynn.Equations;

/// <summary>
/// The grammar of an expression, with Python's precedence.
/// <code>
/// sum     = product {("+" | "-") product}
/// product = power {("*" | "/" | "@") power}
/// power   = signs atom {"^" signs atom | superscript}
/// atom    = number {unit} | named | "(" sum ")" | "|" sum "|"
/// named   = name {"'"} [".re" | ".im"] [["^" digits] "(" list ")" | "[" list "]"]
/// unit    = [Times | Per] (name | "(" unit {unit} ")") ["^" signs number | superscript] | "1/" name
/// </code>
/// </summary>
internal static class Grammar
{
    private static readonly Parser<char, Syntax> Whole = Build();

    /// <summary>
    /// Parses text that <see cref="ExpressionText"/> has cleaned. On failure, gives the offset of the fault.
    /// </summary>
    public static Syntax? Parse(string text, out int fault)
    {
        var result = Whole.Parse(text);
        fault = result.Success ? 0 : result.Error!.ErrorPos.Col - 1;
        return result.Success ? result.Value : null;
    }

    private static Parser<char, Syntax> Build()
    {
        Parser<char, Syntax>? sum = null;
        var inner = Rec(() => sum!);
        var digits = Text.Token(char.IsAsciiDigit).AtLeastOnceString();
        var word = Located(Map(
            string (first, rest, primes) => first + rest + Letters.PlainPrimes(primes),
            Text.Token(Letters.StartsName),
            Text.Token(Letters.ContinuesName).ManyString(),
            Text.Token(Letters.IsPrime).ManyString()));
        var exponent = Try(Map(
            string (mark, sign, power) => "e" + sign + power,
            Text.Token(letter => letter is 'e' or 'E'),
            Text.Token(letter => letter is '+' or '-').ManyString(),
            digits));
        var number = Located(Map(
            string (mantissa, power) => mantissa + power,
            Text.Token(letter => char.IsAsciiDigit(letter) || letter == '.').AtLeastOnceString(),
            exponent.Or(Text.Return(""))));
        var signs = Symbol("+-").Many();

        var superscript = Located(Text.Token(Letters.IsSuperscript).AtLeastOnceString()).Select(Superscript);
        Parser<char, Link> Raised(Parser<char, Syntax> operand) =>
            Map(Exponent, Symbol("^"), signs, operand).Or(superscript);

        // The power of sin^2(x). That of sin^-1(x) would mean another function, and is not taken.
        var wholePower = Raised(Located(digits).Select(Number));
        var earlyPower = Try(wholePower.Where(IsPositive).Before(Lookahead(Symbol("("))));
        var part = Try(Map(Part, Symbol("."), word).Where(suffix => suffix.Text is ".re" or ".im"));
        var list = inner.SeparatedAtLeastOnce(Symbol(","));
        var arguments = Map(Arguments, Symbol("(["), list, Symbol(")]"));
        var named = Map(Named, word, OrNull(part), OrNull(earlyPower), OrNull(arguments));
        var bracketed = Map((open, inside, close) => inside, Symbol("("), inner, Symbol(")"));
        var modulus = Map(Modulus, Symbol("|"), inner, Symbol("|"));

        // "3 ns^-1" is 3·(ns⁻¹), so a unit takes its own exponent.
        Parser<char, Link>? unit = null;
        var unitPower = OrNull(Raised(number.Select(Number).Or(bracketed)));
        var unitName = word.Select(Syntax (name) => new UnitSyntax(name.Offset, name.Text));
        var unitGroup = Map(UnitGroup, Symbol("("), Rec(() => unit!).Many(), Symbol(")"));
        unit = OneOf(
            Map((name, power) => Unit(null, name, power), unitName, unitPower),
            Map(Unit, Symbol($"{UnitPhrase.Times}{UnitPhrase.Per}"), unitName.Or(unitGroup), unitPower),
            Map(Reciprocal, Try(Symbol("1").Then(Symbol("/"))), unitName));

        // In "10^18 cm^-3" the unit is that of the whole number, not of its exponent.
        var decade = Try(Map(Decade, number.Where(ten => ten.Text == "10"), wholePower).Before(Lookahead(word)));
        var quantity = Map(Chain, decade.Or(number.Select(Number)), unit.Many());

        var atom = OneOf(quantity, named, bracketed, modulus);
        var raised = Raised(atom);
        var power = Map((sign, first, links) => Signed(sign, Chain(first, links)), signs, atom, raised.Many());
        sum = Run(Run(power, "*/@"), "+-");
        return SkipWhitespaces.Then(sum).Before(Text.End);
    }

    private static Parser<char, T?> OrNull<T>(Parser<char, T> parser)
        where T : class => parser.Select(T? (found) => found).Or(Text.Return<T?>(null));

    private static Parser<char, Piece> Located(Parser<char, string> text) =>
        Map((offset, found) => new Piece((int)offset, found), Text.CurrentOffset, text).Before(SkipWhitespaces);

    private static Parser<char, Piece> Symbol(string choices) =>
        Located(Text.Token(choices.Contains).Select(letter => letter.ToString()));

    private static Parser<char, Syntax> Run(Parser<char, Syntax> operand, string operators) => Map(
        Chain,
        operand,
        Map((symbol, right) => new Link(symbol.Offset, symbol.Text[0], right), Symbol(operators), operand).Many());

    private static Syntax Chain(Syntax first, IEnumerable<Link> links) =>
        links.ToList() is { Count: > 0 } all ? new ChainSyntax(first, all) : first;

    private static Syntax Signed(IEnumerable<Piece> signs, Syntax operand) =>
        IsNegative(signs) ? new SignedSyntax(signs.First().Offset, operand) : operand;

    private static Link Exponent(Piece caret, IEnumerable<Piece> signs, Syntax operand) =>
        new(caret.Offset, '^', operand) { Negated = IsNegative(signs) };

    private static bool IsNegative(IEnumerable<Piece> signs) => signs.Count(sign => sign.Text == "-") % 2 == 1;

    private static CallSyntax Arguments(Piece open, IEnumerable<Syntax> list, Piece close) =>
        new(open.Offset, "", open.Text == "[", [.. list]);

    private static Link Superscript(Piece raised) =>
        new(raised.Offset, '^', Number(raised with { Text = string.Concat(raised.Text.Select(Letters.Lowered)) }));

    private static bool IsPositive(Link power) => power is { Negated: false, Operand: NumberSyntax { Value: > 0 } };

    private static Piece Part(Piece dot, Piece name) => dot with { Text = dot.Text + name.Text };

    private static Syntax Named(Piece name, Piece? part, Link? power, CallSyntax? call)
    {
        Syntax value = call is null
            ? new NameSyntax(name.Offset, name.Text)
            : call with { Offset = name.Offset, Name = name.Text };
        value = part is null ? value : new CallSyntax(name.Offset, part.Text, Square: false, [value]);
        return Chain(value, power is null ? [] : [power]);
    }

    private static Syntax Modulus(Piece open, Syntax inside, Piece close) =>
        new CallSyntax(open.Offset, "|", Square: false, [inside]);

    // A malformed number such as 1.2.3 becomes NaN, which is reported with its place when it is bound.
    private static Syntax Number(Piece number) => new NumberSyntax(
        number.Offset,
        double.TryParse(number.Text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
            ? value
            : double.NaN);

    private static Syntax Decade(Piece ten, Link power) => new ChainSyntax(Number(ten), [power]);

    private static Link Unit(Piece? symbol, Syntax name, Link? power) =>
        new(name.Offset, symbol?.Text[0] == UnitPhrase.Per ? '/' : '*', Chain(name, power is null ? [] : [power]));

    private static Syntax UnitGroup(Piece open, IEnumerable<Link> units, Piece close) =>
        Chain(new NumberSyntax(open.Offset, 1), units);

    private static Link Reciprocal(Piece slash, Syntax name) =>
        Unit(null, name, new Link(slash.Offset, '^', new NumberSyntax(slash.Offset, -1)));

    private sealed record Piece(int Offset, string Text);
}
