using Phynn.Formats;

namespace Phynn.Tests.Formats;

public sealed class WritingTests : DataTest
{
    [Theory]
    [InlineData("=1+1", "'=1+1")]
    [InlineData(" @SUM(A1)", "' @SUM(A1)")]
    [InlineData("-1", "-1")]
    [InlineData("a;=b", "\"a;=b\"")]
    [InlineData("5\" wafer", "\"5\"\" wafer\"")]
    public void Text_stays_text_in_a_spreadsheet(string text, string cell)
    {
        using var writer = new StringWriter();
        new CsvWriter(writer).Text(text).Number(0.1f).EndRow();

        Assert.Equal($"{cell},0.1\n", writer.ToString());
    }

    [SkippableFact]
    public void NumPy_reads_our_archives_without_pickle()
    {
        var path = WriteArrays(
            "a.npz",
            ("m", new NdArray(new[] { 1.5f, 2, 3, 4, 5, 6 }, 2, 3)), ("n", NdArray.Scalar(7L)),
            ("s", NdArray.Vector(["τ𝛽", "b"])));
        var printed = Python.Run(
            Python.Require("numpy"),
            "import numpy, sys; a = numpy.load(sys.argv[1]); print(ascii([a[k].tolist() for k in 'mns']))",
            path);

        Assert.Equal(@"[[[1.5, 2.0, 3.0], [4.0, 5.0, 6.0]], 7, ['\u03c4\U0001d6fd', 'b']]", printed.Trim());
    }
}
