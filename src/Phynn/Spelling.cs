namespace Phynn;

/// <summary>Suggests the name that a user probably meant.</summary>
internal static class Spelling
{
    private const int LongestName = 100;

    /// <summary>" Did you mean 'tau_D'?", or nothing when no known name is close.</summary>
    public static string Suggest(string typed, IEnumerable<string> known)
    {
        if (typed.Length > LongestName)
        {
            return "";
        }

        var closest = known
            .Select(name => (Name: name, Distance: Distance(typed.ToUpperInvariant(), name.ToUpperInvariant())))
            .Where(candidate => candidate.Distance <= (typed.Length + 1) / 3)
            .OrderBy(candidate => candidate.Distance)
            .Select(candidate => candidate.Name)
            .FirstOrDefault();
        return closest is null ? "" : $" Did you mean '{closest}'?";
    }

    // Levenshtein distance, one row at a time.
    private static int Distance(string a, string b)
    {
        var row = Enumerable.Range(0, b.Length + 1).ToArray();
        foreach (var letter in a)
        {
            var diagonal = row[0]++;
            for (var j = 1; j <= b.Length; j++)
            {
                var replace = diagonal + (letter == b[j - 1] ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.Min(replace, Math.Min(row[j], row[j - 1]) + 1);
            }
        }

        return row[^1];
    }
}
