using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Phynn.Formats.Tables;

/// <summary>Notices numbers such as −9999, which loggers and archives write where they have no value.</summary>
internal static class Placeholders
{
    private const int MostNotes = 3;

    // A plain 99 is too common as a value, and 32767 is an amplifier's limit.
    private static readonly float[] Negative = [-99, -999.25f, -32_768];
    private static readonly float[] OfEitherSign =
        [99.9f, 99.99f, 999, 999.9f, 999.99f, 9999, 9999.9f, 99_999, 999_999, 9_999_999];

    public static void Note(Table table, IEnumerable<Column> columns, Reading reading)
    {
        var (found, notes) = (Find(table), 0);
        foreach (var column in found.Count == 0 ? [] : columns.Distinct())
        {
            foreach (var mark in found.GetValueOrDefault(column.Index) ?? [])
            {
                if (notes < MostNotes && Describe(table, column, mark) is { } text)
                {
                    reading.Note(table.Place, text);
                    notes++;
                }
            }
        }
    }

    private static bool IsOne(float value) => OfEitherSign.Contains(Math.Abs(value)) || Negative.Contains(value);

    // Those that occur, by the index of their column. A large table passes at the speed of memory.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Dictionary<int, List<float>> Find(Table table)
    {
        var found = new Dictionary<int, List<float>>();
        var values = table.Values.AsSpan(0, table.Rows * table.Width);
        var blocks = MemoryMarshal.Cast<float, Vector<float>>(values);
        for (var block = 0; block <= blocks.Length; block++)
        {
            if (block < blocks.Length && !HoldsOne(blocks[block]))
            {
                continue;
            }

            for (var i = block * Vector<float>.Count; i < values.Length && i / Vector<float>.Count == block; i++)
            {
                if (IsOne(values[i]))
                {
                    var marks = CollectionsMarshal.GetValueRefOrAddDefault(found, i % table.Width, out _) ??= [];
                    if (!marks.Contains(values[i]))
                    {
                        marks.Add(values[i]);
                    }
                }
            }
        }

        return found;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool HoldsOne(Vector<float> values)
    {
        var (sizes, hits) = (Vector.Abs(values), Vector<int>.Zero);
        foreach (var mark in OfEitherSign)
        {
            hits |= Vector.Equals(sizes, new Vector<float>(mark));
        }

        foreach (var mark in Negative)
        {
            hits |= Vector.Equals(values, new Vector<float>(mark));
        }

        return hits != Vector<int>.Zero;
    }

    // Null unless the mark is further from the other values than those are from each other.
    private static string? Describe(Table table, Column column, float mark)
    {
        var (least, most, count, others) = (float.PositiveInfinity, float.NegativeInfinity, 0, 0);
        for (var row = 0; row < table.Rows; row++)
        {
            var value = table[row, column];
            count += value == mark ? 1 : 0;
            if (!float.IsNaN(value) && !IsOne(value))
            {
                (least, most, others) = (Math.Min(least, value), Math.Max(most, value), others + 1);
                if (Math.Max(least - mark, mark - most) <= most - least)
                {
                    return null;
                }
            }
        }

        return others < 5 || (count == 1 && Math.Abs(mark) < 999)
            ? null
            : $"{column} has {Cells.Label(mark)} in {Quoted.Count(count, "row")}, first on "
                + $"{table.Line(table.Find(column, value => value == mark))}, and its other values are from "
                + $"{Cells.Label(least)} to {Cells.Label(most)}. It was read as a number. If it means \"missing\", "
                + "empty those cells and set data.missing.";
    }
}
