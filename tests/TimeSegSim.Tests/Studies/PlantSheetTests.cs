using System.Text;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Tables;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Tests.Studies;

/// <summary>A stations table as a plant keeps it gives the line that was typed by hand.</summary>
internal sealed class PlantSheetTests
{
    private const string Top = "time_unit = \"s\"\n[run]\njobs = 99\n[line]\nservice = { dist = \"exponential\" }\n",
        Header = "name,mean,mtbf,mttr,buffer\n",
        Rows = "saw,40,7200,600,\nmill,45,10800,900,5\ntest,30,,,3\n",
        Cells = "saw|40|7200|600\nmill|45|10800|900|5\ntest|30|||3",
        Head = "Station|CT|MTBF|MTTR|Buffer\n";

    private static IEnumerable<TestCaseData> Workbooks() =>
        new (string Name, byte[] Bytes)[]
        {
            ("a title, and a table at C3",
                Books.Of(Books.Sheet("Line 4\n\n||" + (Head + Cells).Replace("\n", "\n||", StringComparison.Ordinal), "A1:G1"))),
            ("a cover sheet", Books.Of(Books.Sheet("Plant data\nOwner|Works"), Books.Sheet(Head + Cells))),
            ("times and units as formats",
                Books.Of(Books.Sheet($"{Head}saw|{40 / 86400.0}@t|{2 / 24.0}@e|10@m\nmill|{45 / 86400.0}@t|0.125@e|15@m|5\ntest|0.5@m|||3"))),
            ("the dates of 1904",
                Books.Zip(Books.Parts("<workbookPr date1904=\"1\"/>",
                Books.Sheet($"{Head}saw|{40 / 86400.0}@t|7200|600\nmill|45|0.125@t|900|5\ntest|30|||3")))),
            ("percentages",
                Books.Of(Books.Sheet($"Station|CT|Availability|MTTR|Buffer\nsaw|40|{12 / 13.0}@%|600\nmill|45|{12 / 13.0}@%|900|5\ntest|30|1@%||3"))),
            ("formulas", Books.Of(Books.Sheet(Head + Cells.Replace("7200", "<f>2*3600</f><v>7200</v>", StringComparison.Ordinal)))),
            ("a header in two rows",
                Books.Of(Books.Sheet($"Station|CT|Failures||Buffer\n||MTBF|MTTR\n{Cells}", "A1:A2", "B1:B2", "C1:D1", "E1:E2"))),
            ("a heading, a hidden row and a sum",
                Books.Of(Books.Sheet($"{Head}Cell A\n~old saw|70\n{Cells}\nTotal|185|<f>1/0</f><v>#DIV/0!</v>", "A2:E2"))),
        }.Select(book => new TestCaseData(book.Bytes).SetArgDisplayNames(book.Name));

    private static IEnumerable<TestCaseData> BadWorkbooks() =>
        new (byte[] Bytes, string Words)[]
        {
            (Books.Of(Books.Sheet(Head + Cells.Replace("10800", "<f>1/0</f><v>#DIV/0!</v>", StringComparison.Ordinal))),
                "cell C3, column 'MTBF' holds the error #DIV/0!"),
            (Books.Of(Books.Sheet(Head + Cells.Replace("|5", "|<f>2+3</f><v/>", StringComparison.Ordinal))),
                "cell E3, column 'Buffer' is a formula with no stored value"),
            (Books.Zip(Books.Parts("<calcPr fullCalcOnLoad=\"1\"/>",
                Books.Sheet(Head + Cells.Replace("|5", "|<f>2+3</f><v>0</v>", StringComparison.Ordinal)))), "no stored value"),
            (Books.Of(Books.Sheet(Head + Cells), Books.Sheet(Head + Cells)), "several sheets with such a table. Name one of 'S1', 'S2'"),
            (Books.Of(Books.Sheet(Head + Cells).Replace("</sheetData>",
                "<row r=\"999999\"><c r=\"XFD999999\"><v>1</v></c></row></sheetData>", StringComparison.Ordinal)), "reaches to XFD999999"),
            (Books.Zip(new() { ["content.xml"] = "" }), ".ods"),
            (Books.Zip(new() { ["xl/workbook.xml"] = "<!DOCTYPE a [<!ENTITY b \"c\">]><a>&b;</a>" }), "cannot be read"),
            (Books.Of(Books.Sheet(Head + Cells))[..300], "cannot be read"),
            ([0xD0, 0xCF, 0x11, 0xE0, 0xA1, 0xB1], "an old .xls"),
            ([0xD0, 0xCF, 0x11, 0xE0, .. Encoding.Unicode.GetBytes("EncryptedPackage")], "locked with a password"),
        }.Select((book, i) => new TestCaseData(book.Bytes, book.Words).SetArgDisplayNames($"{i}"));

    [TestCase("Station,Cycle time (s),MTBF [h],MTTR (min),Buffer size\nsaw,40,2,10,\nmill,45,3,15,5\ntest,30,-,-,3")]
    [TestCase("Machine;CT;mtbf_h;MTTR in min;Buffer (pcs)\nsaw;0:00:40;2;10;\nmill;0,75 min;3;15;5\ntest;30 sec;;;3")]
    [TestCase("name,Cycle time (mm:ss),mtbf,mttr,buffer\n,,h,min,\nsaw,0:40,2,10,\nmill,0:45,2 h 60 min,15,5\ntest,0:30,,,3")]
    [TestCase("Week,12\nname,Speed "
        + "(pcs/h),Availability,mttr,buffer\nsaw,90,92.3076923076923,600,\nmill,80,92.3076923076923%,900,5\ntest,120,100%,,3")]
    [TestCase("Anlage,Takt (min),mtbf,mttr,Buffer after,Puffer\nsaw,40 s,7200,600,5,\nmill,0.75,10800,900,3,5\ntest,0.5,,,,3",
        "columns = { name = \"Anlage\", mean = \"Takt\", buffer = \"Puffer\", ignore = [\"Buffer after\"] }")]
    public void HeadersAndUnitsGiveTheTypedLine(string csv, string keys = "") => IsTheLine(Check(Encoding.UTF8.GetBytes(csv), keys));

    [Test]
    public void ALawsColumnsShareTheirUnit([Values(0, 1, 2)] int form)
    {
        byte[][] forms =
        [
            Books.Of(Books.Sheet("Station|Cycle time (min)||Law\n|Mean|Std dev\na|2|0.5|gamma", "A1:A2", "B1:C1", "D1:D2")),
            Encoding.UTF8.GetBytes("name,CT (min),Std dev,dist\na,2,0.5,Log-normal"),
            Books.Of(Books.Sheet($"name|CT (mm:ss)|sd|dist\na|{2 / 24.0}@h|30|gamma")),
        ];
        Assert.That(Check(forms[form]).Resolved["line"]?["stations"]?[0]?["service"].AsText(), Does.Contain("mean = 120, sd = 30"));
    }

    [TestCaseSource(nameof(Workbooks))]
    public void AWorkbookGivesWhatAPersonSees(byte[] book) => IsTheLine(Check(book));

    [TestCaseSource(nameof(BadWorkbooks))]
    public void AWorkbookThatCannotBeReadSaysWhy(byte[] book, string words) =>
        Assert.That(() => Check(book), Throws.TypeOf<BadInputException>().With.Message.Contains(words));

    [Test]
    public void AWorkbookIsNotUnpackedPastItsLimitEvenIfItLies([Values] bool lies)
    {
        byte[] book = Books.Of(Books.Sheet(Head + Cells + new string('\n', 5000)));
        int entry = book.AsSpan().LastIndexOf("PK\u0001\u0002"u8);
        BitConverter.TryWriteBytes(book.AsSpan(entry + 24), lies ? 2000 : int.MaxValue);
        Assert.That(() => Check(book),
            Throws.TypeOf<BadInputException>().With.Message.Contains(lies ? "cannot be read" : "limit is 256 MB"));
    }

    [Test]
    public void ACellMergedDownCountsInEachRow()
    {
        var stations = Check(Books.Of(Books.Sheet("name|mean|buffer\na|1\nb|2|7\nc|4", "C3:C4"))).Resolved["line"]?["stations"];
        Assert.That(stations?[2]?["buffer"].AsNumber(), Is.EqualTo(7));
    }

    [TestCase("Total,115,,,", "'Total', is the sum")]
    [TestCase("Line total:,116,,,8", "is the sum")]
    [TestCase(",115,,,", "row 5 is the sum")]
    [TestCase("Whole line,115,,,8", "'Whole line', is the sum")]
    [TestCase("Summe,115,,,\nAverage,38.3,,,\nweek 12", "'week 12', is a footnote")]
    [TestCase("\n* measured in week 12, on the day shift", "is a footnote")]
    [TestCase("Total,115,,,\nMax,45,,,\nCount,3,,,", "'Count', is a statistic")]
    [TestCase("Source: time study,,,,", "is a footnote")]
    public void AClosingRowIsLeftOutWithAWarningThatSaysHowToKeepIt(string rows, string words)
    {
        var job = Check(Encoding.UTF8.GetBytes(Header + Rows + rows));
        IsTheLine(job);
        Assert.That(job.Warnings, Has.Some.Contains(words).And.All.Contains("keep_rows = true"));
        Assert.That(job.Tables.Single().LeftOut, Has.Some.Contains(words));
    }

    [TestCase("oven,115,,,2", "", true)]
    [TestCase("Total,60,,,2", "", true)]
    [TestCase("\nTakt time,65,,,2", "", true)]
    [TestCase("pack,35,,,2", "", false)]
    [TestCase("Total,115,,,8", "keep_rows = true", false)]
    public void ARealStationIsKept(string row, string keys, bool isDoubted)
    {
        var job = Check(Encoding.UTF8.GetBytes(Header + Rows + row), keys);
        Assert.That(job.Resolved["line"]?["stations"].Items(), Has.Count.EqualTo(4));
        Assert.That(job.Warnings, isDoubted ? Has.One.Contains("It was kept") : Is.Empty);
    }

    /// <summary>Small whole numbers add up by chance far more often than a plant's do.</summary>
    [Test]
    public void NoStationIsEverDroppedInSilence() =>
        Truth.ForSeeds(300, random =>
        {
            int count = random.Next(1, 6);
            var job = Check(Encoding.UTF8.GetBytes("name,mean,buffer\n"
                + string.Concat(Enumerable.Range(0, count).Select(i => $"m{i},{random.Next(1, 5)},{(i == 0 ? "" : random.Next(3))}\n"))));
            int read = job.Resolved["line"]?["stations"].Items().Count ?? 0;
            Assert.That(read == count
                || (read == count - 1 && count > 3 && job.Warnings.Single().Contains($"'m{read}'", StringComparison.Ordinal)));
        });

    [TestCase("name,mean,bufer\na,1,\nb,1,2", "Did you mean 'buffer'?")]
    [TestCase("name,mean,Buffer after\na,1,2\nb,1,", "nearly one of ours")]
    [TestCase("name,mean,CT\na,1,1", "and so does 'mean'")]
    [TestCase("name,mean,MTBF (cycles),mttr\na,1,9,1", "not in 'cycles'")]
    [TestCase("name,mean,Buffer (min)\na,1,\nb,1,2", "a plain count")]
    [TestCase("name,mean\na,80/h", "row 2, column 'mean' must be a time")]
    [TestCase("name,mean\na,1:30", "hours and minutes, or minutes and seconds")]
    [TestCase("name,mean,availability\na,1,95%", "needs an mttr")]
    [TestCase("name,mean,availability,mttr\na,1,120%,3", "at most 100%")]
    [TestCase("name,mean,buffer\na,1,\nCell B,,\nb,1,2", "table:3: line.stations.Cell B.service is missing")]
    [TestCase("name,Takt\na,1", "(note) table:1: this column is not read: 'Takt'")]
    [TestCase("name,mean\na,1\nb,2\nMedian,1.5", "looks like a summary")]
    public void WhatCannotBeUnderstoodIsRefused(string csv, string words) =>
        Assert.That(() => Check(Encoding.UTF8.GetBytes(csv)), Throws.TypeOf<BadInputException>().With.Message.Contains(words));

    [TestCase("name,mean,Owner,Date,Model\na,1,x,y,z", "'Owner', 'Date', 'Model'")]
    [TestCase("name,CT (min),mtbf,mttr\na,1,900,10", "'mtbf', 'mttr' were read in seconds")]
    [TestCase("name,mean,mtbf,mttr\na,1,2,10", "down for most of its time, 83%")]
    [TestCase("name,mean,buffer\na,40,\nb,0.7,1\nc,45,2", "b is 57 times as fast")]
    [TestCase("name,mean,mtbf,mttr,availability\na,1,90,10,99%", "give 90.0%")]
    public void WhatLooksWrongIsWarnedOf(string csv, string words) =>
        Assert.That(Check(Encoding.UTF8.GetBytes(csv)).Warnings, Has.One.Contains(words));

    [TestCase("shift_jis", "切断")]
    [TestCase("windows-1251", "Пила")]
    [TestCase("cp1250", "Piła")]
    public void ACodePageGivesItsNames(string page, string name)
    {
        var job = Check(TextFile.CodePage(page)?.GetBytes($"name,mean\n{name},1") ?? [], $"encoding = \"{page}\"");
        Assert.That((job.Resolved["line"]?["stations"]?[0]?["name"].AsText(), job.Warnings.Count), Is.EqualTo((name, 0)));
    }

    private static CheckedJob Check(byte[] table, string keys = "")
    {
        using var scratch = new Scratch();
        File.WriteAllBytes(scratch["table"], table);
        return InProcess.Check($"{Top}stations = \"table\"\n{keys}", scratch.Folder);
    }

    private static void IsTheLine(CheckedJob job)
    {
        double[] Numbers(JsonNode station) =>
            [station["service"]?["mean"]?.AsNumber() ?? 1 / station["service"]?["rate"].AsNumber() ?? 0,
                station["failure"]?["mtbf"].AsNumber() ?? 0, station["failure"]?["mttr"].AsNumber() ?? 0, station["buffer"]?.AsNumber()
                ?? 0];
        var stations = job.Resolved["line"]?["stations"].Items() ?? [];
        Assert.That(stations.Select(station => station["name"].AsText()), Is.EqualTo(new[] { "saw", "mill", "test" }));
        Assert.That(stations.SelectMany(Numbers),
            Is.EqualTo(new double[] { 40, 7200, 600, 0, 45, 10800, 900, 5, 30, 0, 0, 3 }).Within(1e-6));
    }
}
