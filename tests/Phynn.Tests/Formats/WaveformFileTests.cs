using System.Text;

namespace Phynn.Tests.Formats;

public sealed class WaveformFileTests : ReaderTest
{
    private static double[] Sine => [.. Enumerable.Range(0, 200).Select(i => Math.Round(100 * Math.Sin(i / 9.0)))];

    /// <summary>A WAV file with a chunk of odd length before its samples.</summary>
    internal static byte[] Wav(
        byte[] data, int bits = 16, int channels = 1, int encoding = 1, bool isExtensible = false)
    {
        static byte[] Number(int value, int bytes) => BitConverter.GetBytes(value)[..bytes];
        byte[] format =
        [
            .. Number(isExtensible ? 0xFFFE : encoding, 2), .. Number(channels, 2), .. Number(8000, 4),
            .. Number(1000 * bits * channels, 4), .. Number(bits / 8 * channels, 2), .. Number(bits, 2),
            .. isExtensible ? [22, 0, (byte)bits, 0, 0, 0, 0, 0, .. Number(encoding, 4)] : Array.Empty<byte>(),
            .. new byte[isExtensible ? 12 : 0],
        ];
        byte[] chunks =
        [
            .. "WAVEfmt "u8, .. Number(format.Length, 4), .. format, .. "LIST"u8, 3, 0, 0, 0, 1, 2, 3, 0,
            .. "data"u8, .. Number(data.Length, 4), .. data,
        ];
        return [.. "RIFF"u8, .. Number(chunks.Length, 4), .. chunks];
    }

    [Fact]
    public void Integers_of_any_size_and_number_of_channels_are_fractions_of_their_full_scale()
    {
        var random = new Random(2);
        for (var trial = 0; trial < 40; trial++)
        {
            var (size, channels) = (1 + (trial % 4), random.Next(1, 5));
            var scale = 1L << ((8 * size) - 1);
            long[] samples = [.. Enumerable.Range(0, 5 * channels).Select(_ => random.NextInt64(-scale, scale))];
            var offset = size == 1 ? 128 : 0;
            byte[] data = [.. samples.SelectMany(sample => BitConverter.GetBytes(sample + offset)[..size])];
            var table = ReadBytes(Wav(data, 8 * size, channels, isExtensible: trial % 3 == 0)).Table!;

            Assert.Equal(samples.Select(sample => (double)(float)((double)sample / scale)), Cells(table));
            Assert.Equal((5, channels, 0.0005), (table.Rows, table.Columns.Count, table.Time!.Values[^1]));
        }
    }

    [Fact]
    public void Floats_are_read_as_they_stand()
    {
        Assert.Equal([-2.5], Cells(ReadBytes(Wav(BitConverter.GetBytes(-2.5f), 32, encoding: 3)).Table));
        Assert.Equal([0.25], Cells(ReadBytes(Wav(BitConverter.GetBytes(0.25), 64, 1, 3, isExtensible: true)).Table));
    }

    [Fact]
    public void A_length_that_a_pipe_left_open_runs_to_the_end_and_a_false_one_is_refused()
    {
        var start = Wav([])[..^4];

        Assert.Equal([0.5, -0.5], Cells(ReadBytes([.. start, 255, 255, 255, 255, 0, 64, 0, 192]).Table));
        Refused(() => ReadBytes([.. start, 0, 0, 0, 100, 0, 64, 0, 192]), "cut short");
        RefusedWhereverCut(Wav(new byte[20]), from: 12);
    }

    [Fact]
    public void A_compressed_WAV_is_named_and_not_called_damaged() =>
        Refused(() => ReadBytes(Wav([1, 2], 8, encoding: 7)), "µ-law, is not read", "PCM");

    [Theory]
    [InlineData("int8", 1, 0)]
    [InlineData("uint8", 1, 128)]
    [InlineData("int16", 211, 0)]
    [InlineData("int16be", 211, 0)]
    [InlineData("uint16be", 211, 32_768)]
    [InlineData("float32", 0.125, 0)]
    public void A_blocks_type_is_the_one_in_which_its_signal_is_smooth(string type, double gain, double offset)
    {
        var values = Array.ConvertAll(Sine, value => (gain * value) + offset);
        byte[] Bytes(double value) => type switch
        {
            "int8" or "uint8" => [(byte)(int)value],
            "int16" => BitConverter.GetBytes((short)value),
            "float32" => BitConverter.GetBytes((float)value),
            _ => [(byte)((int)value >> 8), (byte)(int)value],
        };

        Assert.Equal(values, Cells(ReadBytes(Block([.. values.SelectMany(Bytes)])).Table));
        Assert.Contains($"{type} was assumed. Set data.sample_type", Notes, StringComparison.Ordinal);
    }

    [Fact]
    public void Options_give_a_blocks_type_and_interval()
    {
        var options = new DataOptions { SampleType = "uint16be", SampleInterval = 1e-9 };
        var table = ReadBytes(Block([1, 0, 255, 255]), options).Table!;

        Assert.Equal([256, 65_535], Cells(table));
        Assert.Equal([0, 1e-9], table.Time!.Values);
        Refused(() => Read(Files["data"], new DataOptions { SampleType = "float64" }), "4 bytes", "data.sample_type");
        Refused(() => Read(Files["data"], new DataOptions { SampleType = "word" }), "'word'", "'int16be'");
    }

    [Fact]
    public void A_preamble_gives_the_type_the_scale_and_the_time()
    {
        var preamble = ":WFMP:BYT_N 2;BN_F RI;BYT_O MSB;XINCR 2.0E-3;XZERO -1.0;YMULT 0.5;YOFF 2;YZERO 10;:CURVE "u8;
        var table = ReadBytes([.. preamble, .. Block([0, 4, 255, 254])]).Table!;

        Assert.Equal([11, 8], Cells(table));
        Assert.Equal([-1, -0.998], table.Time!.Values);
    }

    [Fact]
    public void A_block_may_hold_text_and_a_text_may_start_like_a_block()
    {
        Assert.Equal([1.5, -20, 3], Cells(ReadBytes(Block([.. "1.5,-2.0e+1, 3"u8])).Table));
        Assert.Equal([1, 2, 3, 4], Cells(ReadText("#12 runs\n1 2\n3 4\n").Table));
    }

    [Fact]
    public void A_block_that_is_cut_or_followed_by_another_is_refused()
    {
        var block = Block([.. Sine.Select(value => (byte)(int)value)]);

        RefusedWhereverCut(block, from: 12, spare: 1);
        Refused(() => ReadBytes([.. block, .. block]), "more follows");
        Refused(() => ReadBytes([.. "#9999999999"u8, 1, 2, 3]), "999,999,999", "cut short");
    }

    [Theory]
    [InlineData("#9000000346WAVEDESC\0\0", "LeCroy")]
    [InlineData("TDSm\u000e\0\0\0", "TDMS")]
    [InlineData("fLaC\0\0\0", "FLAC")]
    [InlineData("\u0001\u0002\u0003\u0004", "not known")]
    public void A_file_of_another_format_is_not_called_damaged(string start, string name)
    {
        var message = Assert.Throws<InputException>(() => ReadText(start)).Message;

        Assert.Contains(name, message, StringComparison.Ordinal);
        Assert.DoesNotContain("damaged", message, StringComparison.Ordinal);
    }

    [Fact]
    public void Damage_is_never_a_crash_or_a_large_allocation()
    {
        byte[] samples = [.. Sine.Take(72).Select(value => (byte)(int)value)];
        DamageTests.Batter(Wav(samples, 8, isExtensible: true), Files, trials: 100);
        DamageTests.Batter([.. "BYT_N 1;BN_F RI;XIN 1;YMU 2;CURV "u8, .. Block(samples)], Files, trials: 100);
    }

    private static byte[] Block(byte[] bytes) => [.. Encoding.ASCII.GetBytes($"#8{bytes.Length:D8}"), .. bytes, 10];
}
