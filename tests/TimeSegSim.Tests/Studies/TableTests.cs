using System.Text;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Tables;

namespace TimeSegSim.Tests.Studies;

internal sealed class TableTests
{
    private const string Clean = "name,dist,mean,cv,buffer\nSäge,lognormal,1.5,0.4,\nFräse,gamma,1.25,0.8,3\nPrüfen,exponential,1.75,,2\n";

    private static IEnumerable<TestCaseData> Forms() =>
        new (string Name, byte[] Bytes)[]
        {
            ("a byte-order mark and CRLF", Encoding.UTF8.GetBytes("\uFEFF" + Clean.ReplaceLineEndings("\r\n"))),
            ("UTF-16 with tabs", Encoding.Unicode.GetBytes("\uFEFF" + Clean.Replace(',', '\t'))),
            ("UTF-16 with no mark", Encoding.BigEndianUnicode.GetBytes(Clean)),
            ("Windows-1252 with decimal commas", Encoding.Latin1.GetBytes(Clean.Replace(',', ';').Replace('.', ','))),
            ("a declared separator", Encoding.UTF8.GetBytes("sep=;\n" + Clean.Replace(',', ';'))),
            ("a title and empty rows", Encoding.UTF8.GetBytes($"Line 4; Monday, early shift\n\n{Clean},,,,\n\n")),
            (
                "capitals, quotes and spaces",
                Encoding.UTF8.GetBytes(
                    Clean
                        .Replace("name,dist", "\"Name\" , DIST ", StringComparison.Ordinal)
                        .Replace("gamma,1.25", " Gamma,\"1,25\"", StringComparison.Ordinal)
                )
            ),
        }.Select(form => new TestCaseData(form.Bytes).SetArgDisplayNames(form.Name));

    [TestCaseSource(nameof(Forms))]
    public void AStationsFileAsPeopleSaveItGivesTheCleanLine(byte[] saved)
    {
        using var scratch = new Scratch();
        string Resolved(byte[] table)
        {
            File.WriteAllBytes(scratch["stations.csv"], table);
            return InProcess.Check("[line]\nstations = \"stations.csv\"\n[run]\njobs = 100", scratch.Folder).Resolved.ToJsonString();
        }

        Assert.That(Resolved(saved), Is.EqualTo(Resolved(Encoding.UTF8.GetBytes(Clean))));
    }

    [TestCase("t\n1,5\n2,250", new[] { 1.5, 2.25 })]
    [TestCase("Times, in seconds\nt\n1,5\n2", new[] { 1.5, 2 })]
    [TestCase("t;u\n1,234;1\n2;1", new[] { 1.234, 2 })]
    [TestCase("t;u\n1.250;1\n2.5;1", new[] { 1.25, 2.5 })]
    [TestCase("t;u\n1.234,5;1\n1 000;1", new[] { 1234.5, 1000 })]
    [TestCase("t,u\n\"1,234.5\",1\n1.234,1", new[] { 1234.5, 1.234 })]
    public void NumbersAreReadByTheFilesOwnEvidence(string csv, double[] numbers) => Assert.That(Column(csv), Is.EqualTo(numbers));

    [TestCase("t;u\n1.234;1\n2,5;1", "times.csv:2: row 2, column 't': '1.234' could have")]
    [TestCase("t;u\n14.400;1\n2;1", "times.csv:2: row 2, column 't': '14.400' could have")]
    [TestCase("t,u\n\"1,234\",1\n2,1", "times.csv:2: row 2, column 't': '1,234' could have")]
    [TestCase("t,u\n1,5,2\n2,1", "times.csv:2: this row has 3 cells")]
    public void WhatIsAmbiguousIsRefusedWithItsCell(string csv, string words) =>
        Assert.That(() => Column(csv), Throws.TypeOf<BadInputException>().With.Message.Contains(words));

    [TestCase("Station,Cycle Time (s),No. of machines,MTBF (min)\nSaw,42,1,9", "stations.csv:1: the column 'Cycle Time (s)' has a unit")]
    [TestCase("name,mean\nSaw,42", "service = { dist = \"fixed\" }")]
    [TestCase("name,dist,mean,buffer\nSaw,fixed,1,3\nPack,fixed,1,", "move each down one station")]
    [TestCase("name,dist,mean,buffer\nSaw,fixed,1,\nPack,fixed,1,", "line.stations.Pack.buffer is missing")]
    [TestCase("name,dist,mean\nSaw,empirical,times.csv", "columns named file and column")]
    [TestCase("name,dist,mean,sd\nSaw,fixed,45,3", "sd is always 0")]
    public void AStationsFileAsPeopleFirstTypeItGetsItsCure(string csv, string words)
    {
        using var scratch = new Scratch();
        scratch.Write("stations.csv", csv);
        Assert.That(InProcess.Refusal("[line]\nstations = \"stations.csv\"\n[run]\njobs = 100", scratch.Folder), Does.Contain(words));
    }

    private static double[] Column(string csv) =>
        new Sheet(Encoding.UTF8.GetBytes(csv), "times.csv", new(), Wanted.Named(["t"])).Numbers(0, Allowed.Any);
}
