using System.Text;

namespace Phynn.Cli.Terminal;

/// <summary>Keeps names and values from a user's files from acting as terminal commands.</summary>
internal static class PlainText
{
    /// <summary>The text with each control code, other than a line break or a tab, spelled out as \u001b is.</summary>
    public static string Of(string text)
    {
        var plain = new StringBuilder(text.Length);
        foreach (var letter in text.Replace("\r\n", "\n", StringComparison.Ordinal))
        {
            if (letter == '\n')
            {
                plain.AppendLine();
            }
            else if ((char.IsControl(letter) && letter != '\t') || ReordersText(letter))
            {
                plain.Append("\\u").Append(((int)letter).ToString("x4", provider: null));
            }
            else
            {
                plain.Append(letter);
            }
        }

        return plain.ToString();
    }

    private static bool ReordersText(char letter) =>
        letter is (>= '\u202a' and <= '\u202e') or (>= '\u2066' and <= '\u2069');
}
