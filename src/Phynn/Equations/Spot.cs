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
