using System.Globalization;
using Pidgin;
using static Pidgin.Parser;
using Letters = Pidgin.Parser<char>;

namespace Phynn.Equations;

/// <summary>
/// The grammar of an expression, with Python's precedence.
/// <code>
/// sum     = product {("+" | "-") product}
/// product = power {("*" | "/" | "@") power}
/// power   = signs atom {"^" signs atom}
/// atom    = number [unit ["^" signs atom] | "1/" unit] | name ["(" list ")" | "[" list "]"] | "(" sum ")"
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
        var digits = Letters.Token(char.IsAsciiDigit).AtLeastOnceString();
        var word = Located(Map(
            string (first, rest) => first + rest,
            Letters.Token(ExpressionText.StartsName),
            Letters.Token(ExpressionText.ContinuesName).ManyString()));
        var exponent = Try(Map(
            string (mark, sign, power) => "e" + sign + power,
            Letters.Token(letter => letter is 'e' or 'E'),
            Letters.Token(letter => letter is '+' or '-').ManyString(),
            digits));
        var number = Located(Map(
            string (mantissa, power) => mantissa + power,
            Letters.Token(letter => char.IsAsciiDigit(letter) || letter == '.').AtLeastOnceString(),
            exponent.Or(Letters.Return(""))));
        var signs = Symbol("+-").Many();

        var list = inner.SeparatedAtLeastOnce(Symbol(","));
        var arguments = Map(Arguments, Symbol("(["), list, Symbol(")]"));
        var named = Map(Named, word, OrNull(arguments));
        var bracketed = Map((open, inside, close) => inside, Symbol("("), inner, Symbol(")"));

        // "3 ns^-1" is 3·(ns⁻¹), so a unit takes its own exponent.
        var unitPower = Map(Exponent, Symbol("^"), signs, number.Select(Number).Or(bracketed));
        var unit = Map(Unit, word, OrNull(unitPower));
        var perUnit = Map(Reciprocal, Try(Symbol("1").Then(Symbol("/"))), word);
        var quantity = Map(Quantity, number, OrNull(unit.Or(perUnit)));

        var atom = OneOf(quantity, named, bracketed);
        var raised = Map(Exponent, Symbol("^"), signs, atom);
        var power = Map((sign, first, links) => Signed(sign, Chain(first, links)), signs, atom, raised.Many());
        sum = Run(Run(power, "*/@"), "+-");
        return SkipWhitespaces.Then(sum).Before(Letters.End);
    }

    private static Parser<char, T?> OrNull<T>(Parser<char, T> parser)
        where T : class => parser.Select(T? (found) => found).Or(Letters.Return<T?>(null));

    private static Parser<char, Piece> Located(Parser<char, string> text) =>
        Map((offset, found) => new Piece((int)offset, found), Letters.CurrentOffset, text).Before(SkipWhitespaces);

    private static Parser<char, Piece> Symbol(string choices) =>
        Located(Letters.Token(choices.Contains).Select(letter => letter.ToString()));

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

    private static Syntax Named(Piece name, CallSyntax? call) =>
        call is null ? new NameSyntax(name.Offset, name.Text) : call with { Offset = name.Offset, Name = name.Text };

    // A malformed number such as 1.2.3 becomes NaN, which is reported with its place when it is bound.
    private static Syntax Number(Piece number) => new NumberSyntax(
        number.Offset,
        double.TryParse(number.Text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
            ? value
            : double.NaN);

    private static Syntax Unit(Piece name, Link? power) =>
        Chain(new UnitSyntax(name.Offset, name.Text), power is null ? [] : [power]);

    private static Syntax Reciprocal(Piece slash, Piece name) =>
        Unit(name, new Link(slash.Offset, '^', new NumberSyntax(slash.Offset, -1)));

    private static Syntax Quantity(Piece number, Syntax? unit) =>
        Chain(Number(number), unit is null ? [] : [new Link(unit.Offset, '*', unit)]);

    private sealed record Piece(int Offset, string Text);
}
