namespace Phynn.Formats.Tables;

/// <summary>Settings that stand in columns of their own, beside a table that starts on the first line.</summary>
internal static class SideSettings
{
    /// <summary>Moves them out of the sample, and returns the columns in which they stood.</summary>
    public static int[] Take(List<SampleRow> sample, InstrumentSettings settings)
    {
        var (top, bottom) = (sample[0], sample[^1]);
        if (bottom.Texts is not ["", "", _, _, ..] || !top.IsWord(0) || top.Extent < bottom.Extent)
        {
            return [];
        }

        var places = Enumerable.Range(0, bottom.Texts.Length).ToLookup(j => bottom.Texts[j] == "");
        string[] keys = [.. sample.Select(row => row.Texts[0]).Where(key => key != "")];
        var startsAtTop = sample.Take(3).Any(row => places[false].All(row.IsValue))
            && places[false].All(j => top.Texts[j] != "") && (places[false].All(top.IsValue) || bottom.Texts[2] == "");
        if (!startsAtTop || keys.Length < 3 || keys.Distinct().Count() < keys.Length)
        {
            return [];
        }

        var hidden = places[true].ToHashSet();
        for (var i = 0; i < sample.Count; i++)
        {
            // Each channel has a block of its own.
            var row = sample[i];
            foreach (var first in hidden.Where(j => !hidden.Contains(j - 1)).Order())
            {
                string[] block = [.. row.Texts.Skip(first).TakeWhile((_, k) => hidden.Contains(first + k))];
                if (Array.Exists(block, text => text != ""))
                {
                    settings.Add(block);
                }
            }

            sample[i] = new SampleRow(row.Line, [.. row.Raw.Select((cell, j) => hidden.Contains(j) ? "" : cell)]);
        }

        sample.RemoveAll(row => row.Extent == 0);
        return [.. hidden];
    }
}
