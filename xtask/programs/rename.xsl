<!-- Renames two elements and copies all else. rename.hedge does the same. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:o="urn:example:orders:1" xmlns="urn:example:orders:1" exclude-result-prefixes="o">
  <xsl:output omit-xml-declaration="yes" encoding="UTF-8"/>
  <xsl:strip-space elements="*"/>
  <xsl:template match="o:Debtor"><Payer><xsl:apply-templates select="@*|node()"/></Payer></xsl:template>
  <xsl:template match="o:Creditor"><Payee><xsl:apply-templates select="@*|node()"/></Payee></xsl:template>
  <xsl:template match="@*|node()"><xsl:copy><xsl:apply-templates select="@*|node()"/></xsl:copy></xsl:template>
</xsl:stylesheet>
