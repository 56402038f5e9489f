using System.Text;

namespace Phynn.Formats.Readers;

/// <summary>
/// Splits a line of ARFF. Commas, tabs or spaces part its words, which may be in single or double quotes, with
/// backslashes for escapes. A per cent sign starts a comment.
/// </summary>
internal sealed class ArffCells(string line, DeclaredText text)
{
    private int at;

    /// <summary>What has not been read yet.</summary>
    public string Rest => line[at..].Trim();

    /// <summary>Passes this brace, if it comes next.</summary>
    public bool Skip(char brace)
    {
        SkipSpaces();
        var isNext = at < line.Length && line[at] == brace;
        at += isNext ? 1 : 0;
        return isNext;
    }

    /// <summary>The words up to a brace or the end. A missing value is "".</summary>
    public List<string> Words()
    {
        List<string> words = [];
        while (Next() is { } word)
        {
            words.Add(word);
        }

        return words;
    }

    public string? Next()
    {
        SkipSpaces();
        if (at == line.Length || line[at] is '%' or '{' or '}')
        {
            return null;
        }

        var word = line[at] is '\'' or '"' ? InQuotes() : Bare();
        Skip(',');
        return word;
    }

    private void SkipSpaces()
    {
        while (at < line.Length && char.IsWhiteSpace(line[at]))
        {
            at++;
        }
    }

    private string Bare()
    {
        var start = at;
        while (at < line.Length && !char.IsWhiteSpace(line[at]) && line[at] is not (',' or '{' or '}' or '%'))
        {
            at++;
        }

        return line.AsSpan(start..at) is "?" ? "" : line[start..at];
    }

    private string InQuotes()
    {
        var (quote, word) = (line[at++], new StringBuilder());
        for (; at < line.Length && line[at] != quote; at++)
        {
            word.Append(line[at] == '\\' && at + 1 < line.Length
                ? line[++at] switch { 'n' => '\n', 'r' => '\r', 't' => '\t', var same => same }
                : line[at]);
        }

        return at++ < line.Length
            ? word.ToString()
            : throw text.Fault("a quote is not closed. Close it, or copy the file again if it is cut short.");
    }
}
