using System.Globalization;
using System.Text;

namespace Phynn.Reports;

/// <summary>
/// A line of text with symbols in it, such as <c>"Delay " + Label.Symbol("tau_D")</c>. A string becomes a label just
/// as it is: nothing in it is markup.
/// </summary>
internal sealed class Label
{
    private const double ScriptSize = 0.75;
    private const string GreekLetters = "αβγδεζηθκλμνξπρστφχψωΓΔΘΛΣΦΨΩ";

    private static readonly string[] GreekNames = ("alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu "
        + "xi pi rho sigma tau phi chi psi omega Gamma Delta Theta Lambda Sigma Phi Psi Omega").Split(' ');

    // A label is a chain of pieces, each in one style.
    private readonly string text;
    private readonly Style style;
    private readonly Label? next;

    private Label(string text, Style style = Style.Plain, Label? next = null)
    {
        this.text = text;
        this.style = style;
        this.next = next;
    }

    private enum Style
    {
        Plain,
        Italic,
        Subscript,
        Superscript,
    }

    public bool IsEmpty => text.Length == 0 && next?.IsEmpty != false;

    private double RelativeSize => style is Style.Subscript or Style.Superscript ? ScriptSize : 1;

    public static implicit operator Label(string text) => new(text);

    public static Label operator +(Label left, Label right) =>
        new(left.text, left.style, left.next is null ? right : left.next + right);

    /// <summary>A name as a paper sets it: tau_D is τ with a subscript D, u1 is u with a subscript 1.</summary>
    public static Label Symbol(string name)
    {
        var length = 0;
        while (length < name.Length && char.IsLetter(name[length]))
        {
            length++;
        }

        var greek = Array.IndexOf(GreekNames, name[..length]);
        var index = name[length..].TrimStart('_');
        var isSymbol = greek >= 0 || length == 1;
        foreach (var letter in index)
        {
            isSymbol &= char.IsLetterOrDigit(letter);
        }

        var stem = greek >= 0 ? GreekLetters[greek].ToString() : name[..length];
        return isSymbol ? new(stem, Style.Italic, index.Length > 0 ? new(index, Style.Subscript) : null) : new(name);
    }

    public static Label PowerOfTen(int exponent) => new("10", next: new(Digits.Of(exponent), Style.Superscript));

    /// <summary>How wide the label is drawn, in any font: <see cref="Svg.Text"/> holds it to this.</summary>
    public double Width(double size)
    {
        var ems = 0.0;
        foreach (var letter in text)
        {
            ems += Ems(letter);
        }

        return (ems * size * RelativeSize) + (next?.Width(size) ?? 0);
    }

    /// <summary>The label, cut short with an ellipsis if it is wider than this.</summary>
    public Label Fit(double width, double size) => Width(size) <= width ? this : Cut(width - size, size);

    public void AppendHtml(StringBuilder html)
    {
        var tag = style switch
        {
            Style.Italic => "i>",
            Style.Subscript => "sub>",
            Style.Superscript => "sup>",
            _ => null,
        };
        _ = tag is null
            ? html.AppendEscaped(text)
            : html.Append('<').Append(tag).AppendEscaped(text).Append("</").Append(tag);
        next?.AppendHtml(html);
    }

    // Scripts move by dy, because not every viewer knows baseline-shift.
    public void AppendSvg(StringBuilder svg, double size, double shiftBefore = 0)
    {
        var shift = size * (style == Style.Subscript ? 0.25 : style == Style.Superscript ? -0.4 : 0);
        if (style == Style.Plain && shiftBefore == 0)
        {
            svg.AppendEscaped(text);
        }
        else
        {
            svg.Append(style == Style.Italic ? "<tspan font-style=\"italic\"" : "<tspan")
                .Attribute("dy", shift - shiftBefore).Attribute("font-size", size * RelativeSize)
                .Append('>').AppendEscaped(text).Append("</tspan>");
        }

        next?.AppendSvg(svg, size, shift);
    }

    public override string ToString() => (style == Style.Superscript ? "^" : "") + text + next?.ToString();

    // The widths of Helvetica and Arial, so that those fonts keep their shape. Beyond ASCII they are typical ones.
    private static double Ems(char letter) => letter switch
    {
        'i' or 'j' or 'l' or '\'' or '|' or 'ι' => 0.222,
        'f' or 't' or 'I' or ' ' or '.' or ',' or ':' or ';' or '!' or '/' or '\\' or '[' or ']' => 0.278,
        'r' or '(' or ')' or '-' or '{' or '}' or '`' or '"' or '*' or '·' => 0.333,
        'τ' or 'ε' or 'ζ' or 'ξ' or '^' or '°' => 0.42,
        'c' or 'k' or 's' or 'v' or 'x' or 'y' or 'z' or 'J' or 'γ' or 'κ' or 'λ' or 'ν' => 0.5,
        'L' or '–' => 0.556,
        '+' or '−' or '×' or '±' or '=' or '<' or '>' or '~' => 0.584,
        'F' or 'T' or 'Z' => 0.611,
        'w' or 'C' or 'D' or 'H' or 'N' or 'R' or 'U' or 'π' or 'ψ' => 0.722,
        'G' or 'O' or 'Q' or 'ω' => 0.778,
        'm' or 'M' or '%' => 0.85,
        'W' or '@' or '…' or '—' => 1,
        _ when char.IsUpper(letter) || letter == '&' => 0.667,
        _ when char.IsLowSurrogate(letter) || char.GetUnicodeCategory(letter) == UnicodeCategory.NonSpacingMark => 0,
        < '\u2E80' => 0.556,
        _ => 1,
    };

    private Label Cut(double room, double size)
    {
        for (var i = 0; i < text.Length; i++)
        {
            room -= Ems(text[i]) * size * RelativeSize;
            if (room < 0)
            {
                return new(text[..(i > 0 && char.IsLowSurrogate(text[i]) ? i - 1 : i)] + "…", style);
            }
        }

        return new(text, style, next?.Cut(room, size));
    }
}
