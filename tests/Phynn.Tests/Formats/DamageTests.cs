using System.Text;
using Phynn.Formats;
using Phynn.Formats.Readers;

namespace Phynn.Tests.Formats;

public sealed class DamageTests : DataTest
{
    private const long MostBytes = 50 << 20;

    public static TheoryData<byte[]> Boasts =>
    [
        IdxBytes([1_000_000, 28, 28], [1, 2, 3]),
        Gzip(IdxBytes([1_000_000, 28, 28], [1, 2, 3])),
        Gzip(IdxBytes([-1, -1, -1], [1, 2, 3])),
        NpyBytes("'<f8'", "(200000000,)"),
        Gzip(NpyBytes("'<f8'", "(200000000,)")),
        NpyBytes("'<U100000000'", "(3,)"),
        NpyBytes("'<f8'", "(99999999999999999999, 2)"),
        (byte[])[.. Npy.Magic, 2, 0, 255, 255, 255, 127],
        (byte[])[.. new byte[124], 0, 1, .. "IM"u8, 15, 0, 0, 0, 255, 255, 255, 127, 1, 2, 3],
    ];

    [Theory]
    [MemberData(nameof(Boasts))]
    public void A_header_that_claims_too_much_is_refused_without_a_large_allocation(byte[] bytes)
    {
        var path = Files.Write("boast", bytes);
        var before = GC.GetAllocatedBytesForCurrentThread();

        Refused(() => Dataset.Load(path), "boast", "damaged");
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, MostBytes);
    }

    [Fact]
    public void A_gzipped_file_is_refused_wherever_it_is_cut()
    {
        byte[][] contents =
            [Encoding.ASCII.GetBytes(Lines(40, i => $"{i}.5,{i % 2}")), IdxBytes([99], Enumerable.Range(0, 99))];
        foreach (var whole in contents.Select(Gzip))
        {
            Dataset.Load(Files.Write("whole.gz", whole));
            for (var length = 4; length < whole.Length; length++)
            {
                Refused(() => Dataset.Load(Files.Write("cut.gz", whole[..length])), "cut.gz");
            }
        }
    }

    [Fact]
    public void A_changed_value_in_an_archive_fails_its_checksum()
    {
        var bytes = File.ReadAllBytes(WriteArrays("a.npz", ("x", NdArray.Vector("a series of bytes"u8.ToArray()))));
        bytes[bytes.AsSpan().IndexOf("series"u8)]++;

        Refused(() => Dataset.Load(Files.Write("a.npz", bytes)), "checksum");
    }

    [Fact]
    public void Empty_lines_under_a_wide_row_take_no_memory()
    {
        var row = string.Join(',', Enumerable.Repeat("0.5", 2000)) + "\n";
        var path = Files.Write("a.csv", row + row + new string('\n', 200_000));
        var before = GC.GetAllocatedBytesForCurrentThread();

        Assert.Equal(2, Dataset.Load(path, new DataOptions { Header = false }).Rows);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 2 * MostBytes);
    }

    [Fact]
    public void Damage_to_text_or_IDX_is_never_a_crash()
    {
        Batter(
            "Title\nid;t;\"p\";kind;label\n;s;V;;\n1;0;1,5;x;a\n2;1;2,5;y;b\n3;2;3;x;a\n4;3;4;y;b\n"u8.ToArray(),
            Files, 600);
        Batter("# a b\n1 2\n3 4\n5 2\n"u8.ToArray(), Files, 500);
        Batter(IdxBytes([6, 3], Enumerable.Range(0, 18).Select(i => i % 2)), Files, 200);
    }

    /// <summary>Loads seeded random damage to a file. Each must load or be refused, and in little memory.</summary>
    internal static void Batter(byte[] whole, TemporaryFolder folder, int trials, long mostBytes = MostBytes)
    {
        var random = new Random(whole.Length);
        byte[] likely = [0, 1, 127, 255, .. ",;\n\n\"# 1"u8];
        for (var trial = 0; trial < trials; trial++)
        {
            var bytes = whole[..(trial % 5 == 0 ? random.Next(whole.Length) : whole.Length)];
            for (var change = random.Next(1, 5); change > 0 && bytes.Length > 0; change--)
            {
                bytes[random.Next(bytes.Length)] = trial % 2 == 0
                    ? (byte)random.Next(256)
                    : likely[random.Next(likely.Length)];
            }

            var path = folder.Write("battered", bytes);
            var before = GC.GetAllocatedBytesForCurrentThread();
            var fault =
                Record.Exception(() => Dataset.Load(path, new DataOptions { Missing = (MissingValues)(trial % 3) }));
            var allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            Assert.True(
                fault is null or InputException && allocated < mostBytes, $"trial {trial}, {allocated} bytes: {fault}");
        }
    }

    private static byte[] NpyBytes(string type, string shape)
    {
        var header = Encoding.ASCII.GetBytes($"{{'descr': {type}, 'fortran_order': False, 'shape': {shape}, }}\n");
        return [.. Npy.Magic, 1, 0, (byte)header.Length, 0, .. header, .. new byte[16]];
    }
}
