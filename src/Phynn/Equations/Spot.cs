namespace Phynn.Equations;

/// <summary>A character of a user's text, for errors to point at.</summary>
internal sealed record Spot(SourceText Source, int Offset = 0)
{
    private const int LongestQuote = 60;

    public Place Place
    {
        get
        {
            var start = Source.Place;
            var before = Source.Text.AsSpan(0, Math.Min(Offset, Source.Text.Length));
            if (start.Line == 0 && Source.Text.Length <= LongestQuote && !Source.Text.Contains('\n'))
            {
                return start;
            }

            var lines = before.Count('\n');
            var column = lines == 0
                ? Math.Max(start.Column, 1) + before.Length
                : before.Length - before.LastIndexOf('\n');
            return new Place(start.Source, Math.Max(start.Line, 1) + lines, column);
        }
    }

    /// <summary>The term that follows the '+' or '-' here, as it was typed.</summary>
    public string NextTerm
    {
        get
        {
            var text = ExpressionText.Clean(Source.Text, 0, Source.Text.Length);
            var (end, depth, afterValue) = (Offset + 1, 0, false);
            for (; end < text.Length; end++)
            {
                var letter = text[end];
                var isExponent = text[end - 1] is 'e' or 'E' && char.IsAsciiDigit(Letters.At(text, end - 2));
                var opens = letter is '(' or '[' || (letter == '|' && !afterValue);
                depth += opens ? 1 : letter is ')' or ']' or '|' ? -1 : 0;
                if (depth < 0 || (depth == 0 && afterValue && !isExponent && letter is '+' or '-' or ',' or '='))
                {
                    break;
                }

                afterValue = letter is ' ' or '|' ? afterValue : Letters.EndsValue(letter);
            }

            return Source.Text[(Offset + 1)..end];
        }
    }

    public static string Quote(string text) => $"'{Shorten(text)}'";

    /// <summary>The start of a user's text, without the characters that a terminal would obey.</summary>
    public static string Shorten(string text)
    {
        var start = text.Trim().Take(LongestQuote);
        var shown = string.Concat(start.Select(letter => char.IsControl(letter) ? ' ' : letter));
        return text.Trim().Length > LongestQuote ? shown + "…" : shown;
    }

    public static InputException Error(Place place, string message) => new($"{place}: {message}");

    public InputException Error(string message) => Error(Place, message);
}
