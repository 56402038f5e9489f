namespace Phynn.Tests.Formats;

/// <summary>The files are pyarrow's. Parquet/write.py says what they hold.</summary>
public sealed class ParquetTests : ReaderTest
{
    [Theory]
    [InlineData("none")]
    [InlineData("snappy")]
    [InlineData("gzip")]
    [InlineData("brotli")]
    [InlineData("zstd")]
    [InlineData("lz4")]
    [InlineData("version2")]
    public void Every_compression_gives_the_same_numbers_words_and_nulls(string name)
    {
        var table = ReadBytes(Bytes(name)).Table!;
        double[] Column(int index) => table.Doubles(table.Columns[index]);
        var rows = Enumerable.Range(0, 12).Select(i => (double)i).ToList();

        Assert.Equal(rows.Select(i => i == 4 ? double.NaN : i / 2), Column(0));
        Assert.Equal(rows.Select(i => 0 - i), Column(1));
        Assert.Equal(rows.Select(i => 1e12 + (i * i)), Column(2));
        Assert.Equal(rows.Select(i => i % 2), Column(3));
        Assert.Equal(rows.Select(i => i / 4), Column(4));
        Assert.Equal(["cat", "dog", ""], Words(table, 5)[9..]);
    }

    [Fact]
    public void An_index_of_dates_is_the_time_and_one_of_integers_is_no_column()
    {
        var hours = ReadBytes(Bytes("hours"));

        Assert.Equal(["v"], Header(hours));
        Assert.Equal([1_709_596_800, 1_709_600_400], hours.Table!.Time!.Values[..2]);
        Assert.Equal(["a", "kind"], Header(ReadBytes(Bytes("index"))));
    }

    [Fact]
    public void Columns_of_lists_are_the_channels_of_a_series_in_each_row()
    {
        var part = ReadBytes(Bytes("lists"));

        Assert.Equal([3, 2], Lengths(part));
        Assert.Equal([1, -1, 2, -2, 3, -3, 4, -4, double.NaN, -5], Cells(part.Table));
        Assert.Equal(["up", "down"], Words(part.Targets));
        Assert.Contains("left out column 'raw'", Notes, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("lists2", "a list in a page of version 2")]
    [InlineData("runs", "truth values in runs")]
    public void What_the_library_would_misread_is_refused_by_name(string name, string feature) =>
        Refused(() => ReadBytes(Bytes(name)), feature, "is not read. Save it");

    [Fact]
    public void The_pieces_in_a_folder_are_one_table()
    {
        Files.Write("set/part-0.parquet", Bytes("index"));
        Files.Write("set/part-1.parquet", Bytes("index"));

        Assert.Equal([0.5f, 1.5f, 2.5f, 3.5f, 0.5f, 1.5f, 2.5f, 3.5f], Values(Whole(Files["set"]).Train));
    }

    [Fact]
    public void A_file_is_refused_wherever_it_is_cut() => RefusedWhereverCut(Bytes("snappy"), from: 5);

    [Theory]
    [InlineData("none")]
    [InlineData("snappy")]
    [InlineData("version2")]
    [InlineData("hours")]
    [InlineData("lists")]
    public void Damage_is_never_a_crash_or_a_large_allocation(string name) =>
        DamageTests.Batter(Bytes(name), Files, trials: 100);

    private static byte[] Bytes(string name)
    {
        using var stream = typeof(ParquetTests).Assembly.GetManifestResourceStream($"{name}.parquet")!;
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }
}
