package material

// Kienzle's constants are known for groups of materials, not for each grade.
const (
	handbook = "Tabellenbuch Zerspantechnik, "
	preprint = "quoted at second hand in arXiv 2209.04197, for "
)

var (
	carbonSteel     = &Kienzle{1707, 0.28, preprint + "C45 at 150 m/min"}
	lowAlloySteel   = &Kienzle{2200, 0.24, handbook + "low-alloy steel"}
	toolSteel       = &Kienzle{2500, 0.27, handbook + "tool steel"}
	austenitic      = &Kienzle{2000, 0.20, handbook + "austenitic stainless steel"}
	greyIron        = &Kienzle{1050, 0.23, handbook + "grey iron"}
	wroughtAluminum = &Kienzle{470, 0.27, handbook + "wrought aluminium"}
	castAluminum    = &Kienzle{680, 0.27, handbook + "cast aluminium"}
	titanium        = &Kienzle{1253, 0.22, preprint + "Ti6Al4V at 40 m/min"}
)

// Grades holds typical values for bar in the stated condition. The AISI and
// GOST names are the nearest grades, not identical ones. Strength is the yield
// strength; for grey iron, which does not yield, it is the 0.1 % proof stress.
var Grades = []Grade{
	{"S235JR", "1.0038", "A36", "Ст3сп", []string{"S235", "St37", "Ст3"}, "hot rolled", 210e3, 7850, 225, carbonSteel},
	{"S355J2", "1.0577", "A572-50", "17Г1С", []string{"S355", "St52"}, "hot rolled", 210e3, 7850, 345, carbonSteel},
	{"C22", "1.0402", "1020", "20", []string{"C22E", "C20"}, "normalised", 210e3, 7850, 210, carbonSteel},
	{"C35", "1.0501", "1035", "35", []string{"C35E", "Ck35"}, "normalised", 210e3, 7850, 270, carbonSteel},
	{"C45", "1.0503", "1045", "45", []string{"C45E", "Ck45", "1.1191"}, "normalised", 210e3, 7850, 305, carbonSteel},
	{"C60", "1.0601", "1060", "60", []string{"C60E", "Ck60"}, "normalised", 210e3, 7850, 340, carbonSteel},
	{"11SMn30", "1.0715", "1213", "А11", []string{"1215"}, "cold drawn", 210e3, 7850, 375, carbonSteel},
	{"16MnCr5", "1.7131", "5115", "18ХГ", nil, "annealed", 210e3, 7850, 340, lowAlloySteel},
	{"41Cr4", "1.7035", "5140", "40Х", nil, "quenched and tempered", 210e3, 7850, 560, lowAlloySteel},
	{"42CrMo4", "1.7225", "4140", "38ХМ", nil, "quenched and tempered", 210e3, 7850, 650, lowAlloySteel},
	{"34CrNiMo6", "1.6582", "4340", "38Х2Н2МА", nil, "quenched and tempered", 210e3, 7850, 800, lowAlloySteel},
	{"100Cr6", "1.3505", "52100", "ШХ15", nil, "annealed", 210e3, 7810, 370, lowAlloySteel},
	{"X153CrMoV12", "1.2379", "D2", "Х12МФ", nil, "annealed", 210e3, 7700, 400, toolSteel},
	{"X40CrMoV5-1", "1.2344", "H13", "4Х5МФ1С", nil, "annealed", 210e3, 7800, 370, toolSteel},
	{"X5CrNi18-10", "1.4301", "304", "08Х18Н10", nil, "solution annealed", 200e3, 7900, 190, austenitic},
	{"X2CrNiMo17-12-2", "1.4404", "316L", "03Х17Н14М3", nil, "solution annealed", 200e3, 8000, 200, austenitic},
	{"X6CrNiTi18-10", "1.4541", "321", "08Х18Н10Т", []string{"12Х18Н10Т"}, "solution annealed", 200e3, 7900, 190, austenitic},
	{"GJL-200", "5.1300", "A48-30", "СЧ20", []string{"GG20"}, "as cast", 100e3, 7150, 130, greyIron},
	{"GJL-250", "5.1301", "A48-35", "СЧ25", []string{"GG25"}, "as cast", 110e3, 7200, 165, greyIron},
	{"AW-2024", "3.1355", "2024", "Д16", []string{"AlCu4Mg1", "Д16Т"}, "T3", 73e3, 2780, 290, wroughtAluminum},
	{"AW-6061", "3.3211", "6061", "АД33", []string{"AlMg1SiCu", "6061-T6"}, "T6", 69e3, 2700, 240, wroughtAluminum},
	{"AW-6082", "3.2315", "6082", "АД35", []string{"AlSi1MgMn", "6082-T6"}, "T6", 70e3, 2700, 250, wroughtAluminum},
	{"AW-7075", "3.4365", "7075", "В95", []string{"AlZn5.5MgCu", "7075-T6"}, "T6", 72e3, 2810, 480, wroughtAluminum},
	{"AC-42100", "3.2371", "A356", "АК7ч", []string{"AlSi7Mg0.3", "АЛ9"}, "T6", 73e3, 2680, 190, castAluminum},
	{"Ti6Al4V", "3.7165", "Grade 5", "ВТ6", []string{"Ti64"}, "annealed", 114e3, 4430, 830, titanium},
}
