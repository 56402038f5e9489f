namespace Phynn.Formats.Tables;

/// <summary>The columns under a heading, ready for their cells.</summary>
internal static class TableColumns
{
    /// <summary>Those of the file, and after them the second part of each that holds complex numbers.</summary>
    public static Column[] Of(Heading heading, string place, Reading reading)
    {
        if (heading.Width > Table.MostColumns)
        {
            throw new InputException(
                $"{place}: it has over {Table.MostColumns} columns. Write one example on each line.");
        }

        var uses = new Dictionary<string, int>();
        var columns = new List<Column>();
        for (var j = 0; j < heading.Width; j++)
        {
            var name = heading.Names?.ElementAtOrDefault(j) ?? "";
            var use = uses[name] = uses.GetValueOrDefault(name) + 1;
            columns.Add(name == ""
                ? Column.Unnamed(j)
                : new Column(j, use == 1 ? name : $"{name} ({use})") { IsNamed = true });
            columns[j].Unit = heading.Units.ElementAtOrDefault(j) ?? (use > 1 ? Units.Split(name).Unit : null);
        }

        List<string> complex = [];
        foreach (var whole in reading.KnowsRecordings ? columns.ToArray() : [])
        {
            var j = whole.Index;
            string[] cells = [.. heading.Data.Where(row => j < row.Texts.Length).Select(row => row.Texts[j])];
            if (ComplexCell.PartsOf(cells) is var (first, second))
            {
                Column Part(int index, string part) =>
                    new(index, $"{whole.Name}.{part}") { IsNamed = whole.IsNamed, Position = j };
                columns[j] = Part(j, first);
                columns.Add(Part(columns.Count, second));
                complex.Add(whole.Name);
            }
        }

        if (complex.Count > 0)
        {
            reading.Note(place, $"parted the complex numbers of {Quoted.List(complex)} into two columns each.");
        }

        return [.. columns];
    }

    /// <summary>Makes room for all the digits of those columns in which they may matter, and returns them.</summary>
    public static Column[] KeepDigits(Column[] columns, Heading heading, char mark, int rows, Reading reading)
    {
        var sample = heading.Data;
        var complex = columns.Skip(heading.Width).Select(column => column.Position).ToHashSet();
        var exact = Array.FindAll(columns, column => !complex.Contains(column.Position)
            && (reading.Schema?.Offsets is not null
                || Digits.MayMatter(
                    column, sample.Count, row => sample[row].Number(column.Index, mark), columns.Length)));
        foreach (var column in exact)
        {
            column.Exact = GC.AllocateUninitializedArray<double>(rows);
        }

        return exact;
    }
}
